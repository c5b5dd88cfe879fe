import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';

const CONFIG = `
work_item_schemas:
  both: { approval: both }
  tested: { checks: [test] }
checks: { test: exit 0 }
`;
const YES = { action: 'accept', content: { approve: true } };

async function asking() {
  const person = { answer: {}, asked: [] };
  const elicit = ({ message }) => {
    person.asked.push(message);
    return person.answer;
  };
  return { person, s: await serve(CONFIG, { elicit, env: { TASKORCH_TRUST: '' } }) };
}

test('only a yes approves, and a reason reaches the agent', async () => {
  const { s, person } = await asking();
  const id = await s.create({ type: 'both', title: 'Drop the table' });
  const no = { action: 'accept', content: { approve: false, reason: 'Back it up' } };
  for (person.answer of [{ action: 'decline' }, { action: 'cancel' }, no]) {
    const refusal = await s.advance(id, 'start');
    expect(refusal).toMatchObject({ awaitingApproval: 'start', error: expect.stringContaining(`approve ${id}`) });
    expect(refusal.rejection).toBe(person.answer.content?.reason);
  }
  person.answer = YES;
  expect((await s.advance(id, 'complete')).applied).toBe(true);
  expect(person.asked).toEqual(Array(5).fill(expect.stringContaining('Drop the table')));
});

test('trust and side doors open only on a yes', async () => {
  const { s, person } = await asking();
  const [tested, gated] = [await s.create({ type: 'tested' }), await s.create({ type: 'both' })];
  person.answer = { action: 'decline' };
  expect((await s.advance(tested, 'complete')).failedChecks).toMatchObject([{ status: 'untrusted' }]);
  expect((await s.update(gated, { type: 'other' })).failures).toHaveLength(1);
  person.answer = YES;
  expect((await s.advance(tested, 'complete')).applied).toBe(true);
  expect((await s.update(gated, { type: 'other' })).failures).toBeUndefined();
  expect((await s.history(gated)).map(({ kind }) => kind)).toContain('override');
});

test('a client without elicitation is told how a person can approve', async () => {
  const s = await serve(CONFIG);
  const id = await s.create({ type: 'both' });
  expect((await s.advance(id, 'start')).error).toContain(`approve ${id}`);
});
