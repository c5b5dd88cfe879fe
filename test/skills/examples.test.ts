// Runs each page's `call` blocks in order, in a fresh project with the team preset.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { packageRoot } from '../../plugin/project/installation.ts';
import { serve } from '../support/server.ts';
import { PAGES } from './pages.ts';

const TEAM = readFileSync(path.join(packageRoot, 'schemas/presets/team.yaml'), 'utf8').replaceAll('npm test', 'exit 0');
const PLAN = '## Goal\n\nPeople can sign in.\n\n## Design\n\nA form and a session.\n\n## Tasks\n\n- Form\n- Session\n';

/** Returns a function that runs one example, and throws if it fails. */
async function seededProject() {
  const { call } = await serve(TEAM);
  const { root, children } = await call('create_work_tree', {
    root: { title: 'Sign-in' },
    children: ['Form', 'Session'].map((title) => ({ ref: title, title })),
  });
  const values = { feature: root.id, task: children[0].id, 'other-task': children[1].id, plan: 'sign-in', new: '' };
  await call('manage_plan_documents', { operation: 'stash', slug: values.plan, body: PLAN });

  return async (example: string) => {
    const filled = example.replace(/<(feature|task|other-task|plan|new)>/g, (all, name) => values[name] || all);
    const [, tool, json] = filled.trim().match(/^(\w*)\s*(.*)$/s);
    const args = JSON.parse(json);
    const reply = await call(tool, args);
    expect(reply.failures ?? [], example).toEqual([]);
    if (tool === 'create_work_tree') values.new = reply.root.id;
    if (tool === 'manage_items' && args.operation === 'create') values.new = reply.items.at(-1).id;
  };
}

const examples = PAGES.map((page) => [page.file, page.fences('call')] as const).filter(([, calls]) => calls.length);

test.each(examples)('the example calls of %s run', async (_file, calls) => {
  const run = await seededProject();
  for (const example of calls) await run(example);
});

test('a bad example is caught', async () => {
  const run = await seededProject();
  await expect(run('get_context {"itemId": "<task>", "colour": "red"}')).rejects.toThrow(/colour/);
  await expect(run('get_context {itemId: "<task>"}')).rejects.toThrow(SyntaxError);
  const update = { operation: 'update', items: ['<task>', 'ffffffff'].map((itemId) => ({ itemId, title: 'New' })) };
  await expect(run(`manage_items ${JSON.stringify(update)}`)).rejects.toThrow(/ffffffff/);
});
