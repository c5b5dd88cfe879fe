import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';

const CONFIG = `
work_item_schemas:
  both: { approval: both }
  tested: { checks: [test] }
checks: { test: exit 0 }
`;
const YES = { action: 'accept', content: { approve: true } };

async function asking(config = CONFIG) {
  const person = { answer: {}, asked: [] };
  const elicit = ({ message }) => {
    person.asked.push(message);
    return person.answer;
  };
  return { person, s: await serve(config, { elicit, env: { TASKORCH_TRUST: '' } }) };
}

test('only a yes approves, and a reason reaches the agent', async () => {
  const { s, person } = await asking();
  const id = await s.create({ type: 'both', title: 'Drop the table' });
  const no = { action: 'accept', content: { approve: false, reason: 'Back it up' } };
  for (person.answer of [{ action: 'cancel' }, { action: 'accept' }, { action: 'accept', content: {} }, no]) {
    const refusal = await s.advance(id, 'start');
    expect(refusal).toMatchObject({ awaitingApproval: 'start', error: expect.stringContaining(`approve ${id}`) });
    expect(refusal.rejection).toBe(person.answer.content?.reason);
  }
  person.answer = YES;
  expect((await s.advance(id, 'complete')).applied).toBe(true);
  expect(person.asked).toEqual(Array(6).fill(expect.stringContaining('Drop the table')));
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

test('a decline is recorded though it gives no reason', async () => {
  const { s, person } = await asking();
  for (person.answer of [{ action: 'decline' }, { action: 'accept', content: { approve: false } }]) {
    const id = await s.create({ type: 'both' });
    expect(await s.advance(id, 'start')).toMatchObject({ applied: false, rejection: 'No reason was given.' });
    expect((await s.history(id)).map(({ kind }) => kind)).toContain('rejected');
  }
});

test('each command has its own question, and one that does not fit is left to the terminal', async () => {
  const folded = `true ${'a b '.repeat(25)}end`;
  const checks = {
    long: `true ${'x'.repeat(300)}`,
    lines: 'true\ntrue',
    variables: { run: 'true', env: { A: '1', B: '2', C: '3' } },
    short: { run: 'exit 0', env: { A: '1' } },
    folded,
  };
  const schemas = { task: { checks: Object.keys(checks) } };
  const { s, person } = await asking(JSON.stringify({ checks, work_item_schemas: schemas }));
  person.answer = YES;
  const { failedChecks, error } = await s.advance(await s.create({ type: 'task' }), 'complete');
  expect(failedChecks).toMatchObject(['long', 'lines', 'variables'].map((name) => ({ name, status: 'untrusted' })));
  expect(error).toMatch(/Ask them to run: .* trust/);
  expect(person.asked.map((message) => message.replaceAll('↩\n', ''))).toEqual([
    "Trust this command? exit 0\nwith A=1\nin this project's root",
    `Trust this command? ${folded}\nin this project's root`,
  ]);
});

test('a side door that does not fit is not asked about', async () => {
  const notes = Array.from({ length: 8 }, (_, n) => ({
    key: `${'long-'.repeat(10)}${n}`,
    role: 'work',
    required: true,
  }));
  const { s, person } = await asking(JSON.stringify({ work_item_schemas: { task: { notes } } }));
  person.answer = YES;
  const id = await s.create({ type: 'task' });
  await s.advance(id, 'start');
  expect(JSON.stringify((await s.update(id, { type: 'other' })).failures)).toContain(`override ${id}`);
  expect(person.asked).toEqual([]);
});

test('a client without elicitation is told how a person can approve', async () => {
  const s = await serve(CONFIG);
  const id = await s.create({ type: 'both' });
  expect((await s.advance(id, 'start')).error).toContain(`approve ${id}`);
});

test('a long title and long lists push no warning out of an approval', async () => {
  const { s, person } = await asking('work_item_schemas: { signed: { approval: finish, lifecycle: manual } }');
  person.answer = { action: 'cancel' };
  const title = '長'.repeat(100);
  const parentId = await s.create({ type: 'signed', title });
  await s.advance(parentId, 'start');
  await s.advance(await s.create({ parentId, title }), 'cancel');
  await s.call('manage_items', { operation: 'delete', itemIds: [await s.create({ parentId, title })] });
  for (let n = 0; n < 30; n++) s.project.write(`file-${n}.js`, '');
  await s.advance(parentId, 'complete');
  expect(person.asked.at(-1).split('\n')).toEqual([
    `Approve the finish of ${parentId}: ${'長'.repeat(20)}…`,
    '! Cancelled 1, Deleted 1',
    expect.stringMatching(/^30 files changed: .{55}…$/),
    'Checks: none has run',
  ]);
});
