import { expect, test } from 'vitest';
import { keyTerms, requirementsIn } from '../../plugin/features/qa/requirements.ts';
import { serve } from '../support/server.ts';

const description =
  'Stream the loans of the signed-in member as one row each, with the due date and the branch. Quote awkward text so that a spreadsheet opens it. Done when unit tests cover a member with no loans and one with many.';
const task = (ref, fields = {}) => ({
  ref,
  title: `Loans ${ref}`,
  description,
  tags: 'backend',
  complexity: 4,
  ...fields,
});

async function planOf(server, tree) {
  const { root, children } = await server.call('create_work_tree', tree);
  const refs = new Map([[root.id, 'root'], ...children.map(({ id, ref }) => [id, ref])]);
  const plan = await server.call('review_work', { operation: 'plan', itemId: root.id });
  return {
    ...plan,
    seen: plan.findings.map(
      ({ itemId, rule, severity, hint }) => `${refs.get(itemId)} ${rule} ${severity}${hint ? ' hint' : ''}`,
    ),
  };
}

test('a sound plan has no findings, and each flaw has its own', async () => {
  const server = await serve('agents:\n  backend: api-hand\n');
  const spec = '- R1: fines\n- R2: waivers\n- R3: holds expire\n- R4: due dates\n\nNon-goals:\n- printing';
  const sound = await planOf(server, {
    root: { title: 'Loans', tags: 'api', description: spec },
    children: [
      task('a', { metadata: { covers: ['r1', 2] } }),
      task('b', { tags: 'testing', metadata: '{"covers":"Holds expire."}' }),
      task('c', { tags: 'documentation' }),
    ],
    deps: [
      { from: 'a', to: 'b', unblockAt: 'work' },
      { from: 'b', to: 'c' },
      { from: 'a', to: 'c' },
    ],
  });
  expect(sound).toMatchObject({ findings: [], graphQuality: 100, tagQuality: 100, complexity: { 4: 3 } });
  expect(sound.batches[0]).toMatchObject([{ title: 'Loans a', agent: 'api-hand' }]);
  expect(sound.handoff).toContain('3 tasks in 3 batches');

  const flawed = await planOf(server, {
    root: { title: 'Loans', tags: 'user-facing', description: '- due dates\n- send overdue reminders by post' },
    children: [
      task('a', { tags: 'backend,database', complexity: 10 }),
      task('b', { tags: 'api-hand', description: '', complexity: 1 }),
      task('c', { description: 'Use [Library Name] for it.', summary: 'All done.' }),
      task('d', { description: `${description} Add the endpoint and its middleware, then a React modal.` }),
    ],
    deps: [
      { from: 'a', to: 'b' },
      { from: 'b', to: 'c' },
      { from: 'a', to: 'c' },
    ],
  });
  expect(flawed.seen).toEqual([
    'a domain-tag ALERT',
    'a complexity WARN',
    'b domain-tag WARN',
    'b description-length WARN',
    'c early-summary WARN',
    'b complexity INFO',
    'c description-length INFO',
    'c redundant-dependency INFO',
    'root uncovered-requirement INFO hint',
    'root missing-docs-task INFO hint',
    'root missing-test-task INFO hint',
    'b agent-name-as-tag INFO hint',
    'c placeholder INFO hint',
    'd cross-domain INFO hint',
  ]);
  expect(flawed).toMatchObject({ graphQuality: 75, tagQuality: 50 });
  expect(flawed.handoff).not.toContain('uncovered');

  const designed = await planOf(server, {
    root: { title: 'Loans' },
    children: [task('a')],
    notes: [
      { itemRef: 'root', key: 'design', role: 'queue', body: '- a thread pool\n\n## Requirements\n- waive fines' },
      { itemRef: 'root', key: 'spec', role: 'queue', body: '- print labels' },
    ],
  });
  expect(designed.findings.map(({ noteKey, found }) => `${noteKey}: ${found}`)).toEqual([
    'design: waive fines',
    'spec: print labels',
  ]);

  server.project.setConfig('qa:\n  descriptionLength: {min: 5}\n');
  const foreign = await planOf(server, {
    root: { title: '貸出', description: '- 延滞の通知を送る\n- Mahnungen verschicken' },
    children: [
      task('a', { description: '延滞した会員へ通知する' }),
      task('b', { description: 'Die Mahnung wird verschickt.' }),
    ],
  });
  expect(foreign.seen).toEqual([]);
});

test('a chain of 1,000 long titles is paged within the reply limit, and nothing is lost', async () => {
  const server = await serve();
  const children = Array.from({ length: 1000 }, (_, at) => ({ ref: `${at}`, title: `${at} ${'"long" '.repeat(60)}` }));
  const deps = children.slice(1).map(({ ref }, at) => ({ from: `${at}`, to: ref }));
  const itemId = await server.create();
  await server.call('create_work_tree', { root: { id: itemId }, children, deps });
  const page = async (args) => {
    const reply = await server.raw('review_work', { operation: 'plan', itemId, limit: 200, ...args });
    expect(reply.content[0].text.length).toBeLessThan(40_000);
    return reply.structuredContent;
  };
  const [rows, path] = [[], []];
  for (let taskOffset = 0; taskOffset !== undefined; ) {
    const plan = await page({ taskOffset });
    expect(plan.firstBatch ?? 1).toBe(rows.length + 1);
    rows.push(...plan.batches.flat());
    path.push(...plan.criticalPath);
    taskOffset = plan.nextTaskOffset;
  }
  expect(rows.map(({ title }) => Number.parseInt(title, 10))).toEqual([...children.keys()]);
  expect(path).toEqual(rows.map(({ id }) => id));
  const last = await page({ offset: 1990 });
  expect([last.total, last.findings.length, last.batches]).toEqual([2000, 10, undefined]);
});

test('requirements are listed items and labelled lines, not asides or code', () => {
  const text =
    'R1: renew\n\n- [ ] pay\n- Search:\n  - by author\n- **R2**: hold\n  - a detail\n\n```\n- code\n```\n## Risks\n- fire\n## More\n1. return';
  expect(requirementsIn(text)).toEqual(['R1: renew', 'pay', 'by author', '**R2**: hold', 'return']);
  expect(requirementsIn('## Notes sync\n- offline\n\nRecommended libraries:\n- one')).toEqual(['offline']);
  expect(keyTerms('the cached queries')).toEqual(keyTerms('cachingQuery'));
});

test.each(['- a\n', 'a', '> ', '*', '語', 'R1: x\n'])('a 256 KiB note of %j is read to the end', (unit) => {
  const text = `${unit.repeat((256 * 1024) / unit.length)}\n\n- zebra`;
  expect(requirementsIn(text).at(-1)).toBe('zebra');
  expect(keyTerms(text)).toContain('zebra');
});
