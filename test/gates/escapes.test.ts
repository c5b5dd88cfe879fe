import { join } from 'node:path';
import { expect, test } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { gatedProject } from '../support/gated-project.ts';
import { postgresProject, scratchFolder, scratchProject } from '../support/scratch.ts';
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

test('a store at a path of its own takes no write from a folder with no config, and its export goes anywhere', async () => {
  const env = { TASKORCH_DB: postgresProject() || join(scratchFolder(), 'shared.db') };
  const s = await gatedProject({ env });
  const itemId = await s.create({ type: 'tested' });
  const bare = scratchProject();
  const complete = ['call', 'advance_item', JSON.stringify({ itemId, trigger: 'complete' })];
  expect((await taskorch(bare, complete, { env })).stdout).toContain('whose gates would not hold here');
  expect(await s.role(itemId)).toBe('queue');
  const { stdout } = await taskorch(bare, ['export'], { env });
  expect(stdout).toContain(itemId);
  expect(stdout).not.toContain('gated-in');
});
