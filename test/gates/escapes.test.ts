import { expect, test } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { gatedProject } from '../support/gated-project.ts';
import { scratchFolder } from '../support/scratch.ts';
import { storeOf } from '../support/store-file.ts';

test('an item that failed its check keeps it under a parent made for the purpose', async () => {
  const s = await gatedProject();
  const id = await s.create({ tags: 'release' });
  expect((await s.advance(id, 'complete')).failedChecks).toHaveLength(1);
  await s.allows(id, { parentId: await s.create({ tags: 'release' }) });
  expect((await s.advance(id, 'complete')).failedChecks).toHaveLength(1);
});

test("a project's store does not open under another folder's config", async () => {
  const s = await gatedProject();
  const itemId = await s.create({ type: 'tested' });
  const env = { TASKORCH_ROOT: scratchFolder(), TASKORCH_DB: storeOf(s.project) };
  const { stdout } = await taskorch(
    s.project,
    ['call', 'advance_item', JSON.stringify({ itemId, trigger: 'complete' })],
    { env },
  );
  expect(JSON.parse(stdout).error.message).toContain('whose gates would not hold here');
  expect(await s.role(itemId)).toBe('queue');
});
