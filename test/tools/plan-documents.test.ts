import { expect, test } from 'vitest';
import { sectionsOf } from '../../plugin/rules/markdown/sections.ts';
import { serve } from '../support/server.ts';

const GOAL = '## Goal\nExport orders.\n```sh\n# no heading\n```\n### Limits\nCSV only.';
const PLAN = `# Order export\n\n${GOAL}\n\n## Task 1: \`writer\`\nWrite rows.\n\n## Later\n`;
const CONFIG = 'work_item_schemas:\n  feature:\n    notes: [{ key: spec, role: queue, required: true }]\n';
const TOOL = 'manage_plan_documents';

test('anchors are unique in any script, and front matter is no heading', () => {
  const text =
    '---\r\ntitle: x\r\n---\r\n# A\r\n# A 2\r\n# A\r\n> # quoted\r\n\r\nÜber 計画\r\n===\r\n# 🎉\r\n# [B](http://b)';
  expect(sectionsOf(text).map(({ anchor }) => anchor)).toEqual(['a', 'a-2', 'a-3', 'über-計画', 'section', 'b']);
});

test('a stashed plan becomes notes, once, and all or nothing', async () => {
  const s = await serve(CONFIG, { files: { 'plan.md': PLAN } });
  const slug = 'order-export';
  expect(await s.call(TOOL, { operation: 'stash', bodyFromFile: 'plan.md' })).toMatchObject({
    slug,
    status: 'pending',
    anchors: [slug, 'goal', 'limits', 'task-1-writer', 'later'],
  });
  const tree = (anchor) => ({
    root: { title: 'Export', type: 'feature', noteAnchors: [{ noteKey: 'spec', anchor: 'goal' }] },
    children: [{ title: 'Writer', noteAnchors: [{ noteKey: 'scope', role: 'queue', anchor }] }],
    docRef: { slug },
    createNotes: true,
  });
  const refusal = async (args) => (await s.error('create_work_tree', args)).message;
  expect(await refusal(tree('nope'))).toContain('goal, limits, task-1-writer');
  expect(await refusal(tree('later'))).toContain('nothing under');
  expect(await refusal({ ...tree('goal'), docRef: undefined })).toContain('needs docRef');
  expect((await s.call('query_items', { operation: 'search' })).total).toBe(0);

  const { root, children } = await s.call('create_work_tree', tree('Task 1: writer'));
  const bodies = async (itemId) =>
    (await s.call('query_notes', { operation: 'list', itemId, includeBody: true })).notes.map(({ body }) => body);
  expect(await bodies(root.id)).toEqual([GOAL]);
  expect(await bodies(children[0].id)).toEqual(['## Task 1: `writer`\nWrite rows.']);
  expect((await s.advance(root.id, 'start')).applied).toBe(true);

  expect(await refusal(tree('goal'))).toContain('already adopted');
  expect((await s.error(TOOL, { operation: 'stash', slug, body: 'Other' })).code).toBe('CONFLICT_ERROR');
  expect((await s.call(TOOL, { operation: 'stash', body: PLAN })).slug).toBe(`${slug}-2`);
  expect((await s.call(TOOL, { operation: 'list', status: 'adopted' })).plans).toMatchObject([
    { slug, adoptedByItemId: root.id },
  ]);
  expect((await s.history()).filter(({ kind }) => kind === 'plan')).toHaveLength(3);
});

test("a root's plan is found from below it, typed notes win, and a long plan pages", async () => {
  const s = await serve();
  const rootId = await s.create();
  const body = `${PLAN}${'# Step\n"é😀"\n'.repeat(6000)}`;
  await s.call(TOOL, { operation: 'stash', rootId, slug: 'big', body });
  expect((await s.error(TOOL, { operation: 'get', slug: 'big' })).message).toContain(rootId);
  let read = '';
  for (let bodyOffset = 0; bodyOffset !== undefined; ) {
    const page = await s.call(TOOL, { operation: 'get', rootId, slug: 'big', bodyOffset });
    read += page.body;
    bodyOffset = page.nextBodyOffset;
  }
  expect(read).toBe(body);
  const { root } = await s.call('create_work_tree', {
    parentId: rootId,
    root: { title: 'Part', noteAnchors: [{ noteKey: 'spec', anchor: 'goal' }] },
    notes: [{ itemRef: 'root', key: 'spec', body: 'Typed.' }],
    docRef: { slug: 'big' },
  });
  const { notes } = await s.call('query_notes', { operation: 'list', itemId: root.id, includeBody: true });
  expect(notes).toMatchObject([{ body: 'Typed.' }]);
});
