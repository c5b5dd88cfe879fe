// Follows run-feature and orchestration-qa, as a model would, to the end of a feature.
import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';

const note = (itemId, key, role, body) => ({ itemId, key, role, body });
const task = (ref, title, domain) => ({ ref, title, tags: domain, complexity: 4, description: `${title}.` });

test('a feature is run batch by batch, and sound work gets no finding', async () => {
  const { call } = await serve('agents:\n  database: schema-writer\n');
  const write = (...notes) => call('manage_notes', { operation: 'upsert', notes });
  const { root } = await call('create_work_tree', {
    root: { title: 'Sign in by email' },
    children: [
      task('table', 'Store accounts', 'database'),
      task('form', 'Show the sign-in form', 'frontend'),
      task('route', 'Sign in by email', 'backend'),
    ],
    deps: [{ from: 'table', to: 'route' }],
  });
  const review = (operation) => call('review_work', { operation, itemId: root.id });
  await write(note(root.id, 'request', 'queue', '- Sign in by email'));

  const dispatched = [];
  for (let round = 0; round < 2; round++) {
    const [batch] = (await review('plan')).batches;
    dispatched.push(batch.map(({ agent }) => agent.replace('task-orchestrator:', '')).sort());
    for (const { id: itemId, title } of batch) {
      await write(note(itemId, 'checkpoints', 'queue', '- [ ] A test shows it'));
      const brief = JSON.stringify(await call('get_context', { itemId, brief: true }));
      for (const words of [title, 'A test shows it']) expect(brief).toContain(words);
      for (const trigger of ['start', 'complete']) await call('advance_item', { itemId, trigger });
      await write(note(itemId, 'checkpoints', 'queue', '- [x] A test shows it'));
    }
  }
  expect(dispatched).toEqual([['implementer', 'schema-writer'], ['implementer']]);
  expect((await review('plan')).batches).toEqual([]);
  expect(await review('execution')).toMatchObject({ findings: [], checkpoints: { passed: 3, expected: 3 } });
});
