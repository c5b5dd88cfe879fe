import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';

const CONFIG = `
work_item_schemas:
  task:
    notes:
      - { key: plan, role: queue, required: true, description: The plan, guidance: Say what will change, skill: planning }
      - { key: result, role: work, required: true }
      - { key: aside, role: work }
      - { key: verdict, role: review, required: true }
  bug:
    notes:
      - { key: cause, role: queue, required: true, minLength: 20, maxLength: 40, mustInclude: [Root cause] }
`;
const keys = (result) => (result.missingNotes ?? []).map(({ key }) => key);

test('each phase asks for its notes, and the read tools agree with the move', async () => {
  const s = await serve(CONFIG);
  const itemId = await s.create({ type: 'task' });
  expect(keys(await s.advance(itemId, 'complete'))).toEqual(['plan', 'result', 'verdict']);
  expect((await s.advance(itemId, 'start')).missingNotes).toEqual([
    { key: 'plan', role: 'queue', description: 'The plan', guidance: 'Say what will change', skill: 'planning' },
  ]);
  for (const [key, role, nextRole] of [
    ['plan', 'queue', 'work'],
    ['result', 'work', 'review'],
    ['verdict', 'review', 'terminal'],
  ]) {
    const refusal = await s.advance(itemId, 'start');
    expect([refusal.applied, keys(refusal)]).toEqual([false, [key]]);
    expect(await s.call('get_next_status', { itemId })).toMatchObject({
      recommendation: 'Blocked',
      missingNotes: refusal.missingNotes,
      reason: refusal.error,
    });
    expect((await s.call('get_context', { itemId })).gateStatus).toEqual({
      canAdvance: false,
      phase: role,
      missing: [key],
      reason: refusal.error,
    });
    if (role !== 'queue')
      expect((await s.call('get_context')).stalledItems).toMatchObject([{ id: itemId, missingNotes: [key] }]);
    await s.note(itemId, key, 'None');
    expect(await s.call('get_next_status', { itemId })).toMatchObject({ recommendation: 'Ready', nextRole });
    expect((await s.call('get_context', { itemId })).gateStatus).toEqual({
      canAdvance: true,
      phase: role,
      missing: [],
    });
    expect(await s.advance(itemId, 'start')).toMatchObject({ applied: true, newRole: nextRole });
  }
  expect((await s.call('get_next_status', { itemId })).recommendation).toBe('Terminal');
  expect((await s.call('get_context', { itemId })).gateStatus.canAdvance).toBe(false);
});

test('rework and reopen want the review afresh, and a pause does not', async () => {
  const s = await serve(CONFIG);
  const itemId = await s.create({ type: 'task' });
  for (const key of ['plan', 'result', 'verdict']) await s.note(itemId, key, 'Written');
  for (const trigger of ['start', 'start', 'hold']) await s.advance(itemId, trigger);
  expect(await s.call('get_next_status', { itemId })).toMatchObject({ trigger: 'resume', nextRole: 'review' });
  await s.advance(itemId, 'resume');
  expect((await s.call('get_next_status', { itemId })).recommendation).toBe('Ready');
  for (const [trigger, role] of [
    ['rework', 'work'],
    ['reopen', 'queue'],
  ]) {
    expect((await s.advance(itemId, trigger)).newRole).toBe(role);
    const stale = { key: 'verdict', problem: expect.stringContaining('afresh') };
    expect((await s.advance(itemId, 'complete')).missingNotes).toMatchObject([stale]);
    expect((await s.call('get_context', { itemId })).schema.at(-1)).toMatchObject({
      ...stale,
      exists: true,
      filled: false,
    });
    await s.note(itemId, 'verdict', `Read again after ${trigger}`);
    expect((await s.advance(itemId, 'complete')).newRole).toBe('terminal');
  }
});

test('blanks and placeholders are not filled, and short answers in any language are', async () => {
  const s = await serve(CONFIG);
  const itemId = await s.create({ type: 'task' });
  const ready = async (body) => {
    await s.note(itemId, 'plan', body);
    return (await s.call('get_context', { itemId })).gateStatus.canAdvance;
  };
  for (const body of [
    '',
    ' \n',
    '\u200b',
    'TODO',
    'tbd',
    '...',
    '[fill in]',
    '## Plan\n### Risks',
    'Say what will change',
  ])
    expect(await ready(body), body).toBe(false);
  for (const body of ['None', 'N/A', '无', 'Нет']) expect(await ready(body), body).toBe(true);
});

test('note limits: too short or lacking a phrase holds the gate; too long warns or is refused', async () => {
  const s = await serve(CONFIG);
  const id = await s.create({ type: 'bug' });
  for (const [body, problem] of [
    ['Root cause: x', '20'],
    ['It was the cache all along', 'Root cause'],
  ]) {
    await s.note(id, 'cause', body);
    expect((await s.advance(id, 'start')).missingNotes[0].problem).toContain(problem);
  }
  const long = 'ROOT CAUSE: the cache was never emptied after a write';
  expect((await s.note(id, 'cause', long)).notes[0].warning).toContain('40');
  expect((await s.advance(id, 'start')).applied).toBe(true);
  s.project.setConfig(`${CONFIG}note_limits: { mode: reject }`);
  expect(await s.note(id, 'cause', `${long}!`)).toMatchObject({
    upserted: 0,
    failures: [{ error: expect.stringContaining('40') }],
  });
});

test('a dependency holds until its threshold, and the read tools name the same blocker', async () => {
  const s = await serve();
  const [first, itemId] = [await s.create(), await s.create({ title: 'Second' })];
  await s.link(first, itemId, { unblockAt: 'work' });
  const blockers = [{ fromItemId: first, currentRole: 'queue', requiredRole: 'work' }];
  expect(await s.advance(itemId, 'complete')).toMatchObject({ applied: false, blockers });
  expect(await s.call('get_next_status', { itemId })).toMatchObject({ recommendation: 'Blocked', blockers });
  expect((await s.call('get_context', { itemId })).gateStatus).toMatchObject({ canAdvance: false, blockers });
  expect((await s.advance(first, 'start')).unblockedItems).toEqual([{ itemId, title: 'Second' }]);
  await s.advance(first, 'block');
  expect((await s.advance(itemId, 'start')).applied).toBe(true);
});
