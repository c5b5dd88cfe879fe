import { expect, test } from 'vitest';
import { gatedProject } from '../support/gated-project.ts';

test('a gated task takes a call for its notes and one to finish, and nobody is asked', async () => {
  const asked = [];
  const elicit = (question) => {
    asked.push(question);
    return { action: 'decline' };
  };
  const s = await gatedProject({ files: { built: '' }, elicit });
  const parentId = await s.create({ tags: 'release' });
  const itemId = await s.create({ type: 'planned', traits: 'needs-test', parentId });
  const notes = [
    { itemId, key: 'plan', body: 'Split it' },
    { itemId, key: 'outcome', body: 'None' },
  ];
  await s.call('manage_notes', { operation: 'upsert', notes });
  await s.moves(itemId, 'complete');
  expect(await s.role(parentId)).toBe('terminal');
  expect(asked).toEqual([]);
});

test('a wrong type on a fresh item is fixed in one call, and an open item may gain gates', async () => {
  const s = await gatedProject();
  const id = await s.create({ type: 'planned' });
  await s.note(id, 'plan', 'Split it');
  await s.call('get_context', { itemId: id });
  await s.allows(id, { type: 'reviewed' });
  await s.allows(id, { type: 'box' });
  await s.moves(id, 'start');
  await s.allows(id, { type: 'tested', tags: 'release', requiresVerification: true });
  expect(JSON.stringify(await s.history(id))).not.toMatch(/refused|override/);
});
