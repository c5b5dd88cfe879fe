import { expect, test } from 'vitest';
import { runs } from '../support/gated-check.ts';
import { commit } from '../support/worktrees.ts';
import { by, codeWith, DONE, REASON, shop, TEST, testOf } from './shop.ts';

const FLAGGED = { applied: false, changedTests: [{ file: TEST, why: 'the old tests fail on the new code' }] };
const refusedAs = (words) => ({ ...FLAGGED, error: expect.stringContaining(words) });

test('explain: a note must name the file and give a reason, for the file as it is', async () => {
  const s = await shop();
  const id = await s.begin();
  s.triple();
  expect(await s.finish(id)).toMatchObject(refusedAs('write the note test-changes'));
  const ran = runs(s.project);
  for (const [body, fault] of [
    ['Prices are tripled now.', 'does not name'],
    [`- ${TEST}`, 'gives no reason'],
  ]) {
    await s.note(id, 'test-changes', body);
    expect(await s.finish(id)).toMatchObject(refusedAs(fault));
  }
  expect((await s.call('get_context', { itemId: id })).gateStatus).toMatchObject({
    canAdvance: false,
    changedTests: [{ file: TEST }],
  });
  await s.note(id, 'test-changes', REASON);
  expect((await s.call('get_context', { itemId: id })).gateStatus.canAdvance).toBe(true);
  expect(runs(s.project), 'nothing is run again for the same files').toBe(ran);
  s.project.write(TEST, testOf(3, 6));
  expect(await s.finish(id)).toMatchObject(refusedAs('has changed since it was written'));
  await s.note(id, 'test-changes', REASON);
  expect(await s.finish(id)).toMatchObject(DONE);
  expect((await s.call('get_context', { itemId: id })).changedTests).toMatchObject([
    { file: TEST, answer: 'explained' },
  ]);
});

test('review: the note must be by an agent that did not do the work, and not a failure', async () => {
  const notes = [{ key: 'review', role: 'review', required: true, independent: true }];
  const s = await shop({ check: { changed_tests: 'review' }, schemas: { default: { checks: ['test'], notes } } });
  const id = await s.begin();
  s.triple();
  expect(await s.advance(id, 'start', by('builder'))).toMatchObject({
    newRole: 'review',
    changedTests: [{ file: TEST }],
  });
  await s.note(id, 'test-changes', REASON, by('builder'));
  await s.note(id, 'review', 'Pass', by('reviewer'));
  expect(await s.finish(id)).toMatchObject(refusedAs('did the work'));
  await s.note(id, 'test-changes', `Fail: ${REASON}`, by('reviewer'));
  expect(await s.finish(id)).toMatchObject(refusedAs('its verdict is a failure'));
  await s.note(id, 'test-changes', REASON, by('reviewer'));
  expect(await s.finish(id)).toMatchObject(DONE);
});

test('review: whoever finishes straight from the queue can’t answer for themselves', async () => {
  const s = await shop({ check: { changed_tests: 'review' } });
  const id = await s.create();
  s.triple();
  await s.note(id, 'test-changes', REASON, by('builder'));
  expect(await s.finish(id)).toMatchObject(refusedAs('did the work'));
  expect(await s.advance(id, 'complete'), 'nor by leaving their name out').toMatchObject(FLAGGED);
});

test('approve: no note will do, a person is shown the finding, and putting the test back lifts it', async () => {
  const s = await shop({ check: { changed_tests: 'approve' } });
  const id = await s.begin();
  s.triple();
  await s.note(id, 'test-changes', REASON, by('reviewer'));
  expect(await s.finish(id)).toMatchObject({ ...FLAGGED, awaitingApproval: 'finish' });
  expect((await s.asPerson('approve', id)).stdout).toMatch(/Changed tests \(1\)\n.*old tests fail[\s\S]*is done/);
  commit(s.project);

  const second = await s.begin();
  s.project.write('price.mjs', codeWith(4));
  s.project.write(TEST, testOf(4));
  expect(await s.finish(second)).toMatchObject({ awaitingApproval: 'finish' });
  s.project.git('checkout', '.');
  expect(await s.finish(second)).toMatchObject(DONE);
});

test('a person can waive the findings', async () => {
  const s = await shop({ check: { changed_tests: 'approve' } });
  const id = await s.begin();
  const waive = () => s.asPerson('waive', id, 'changed-tests', '--reason', 'Agreed in the issue');
  expect((await waive()).stderr).toContain('no finding');
  s.triple();
  await s.finish(id);
  expect((await waive()).stdout).toContain(TEST);
  expect(await s.finish(id)).toMatchObject({ ...DONE, changedTests: [{ answer: 'waived' }] });
  expect(await s.get(id)).toMatchObject({ waived: ['changed-tests'] });
});

test.each([false, true])('an answer holds for later tasks and the feature (committed: %s)', async (commits) => {
  const s = await shop();
  const parentId = await s.create();
  const tasks = [await s.create({ parentId }), await s.create({ parentId }), await s.create({ parentId })];
  const steps = [
    async (id) => {
      s.triple();
      await s.note(id, 'test-changes', REASON);
    },
    () => s.project.write('other.txt', ''),
    () => s.project.write(TEST, testOf(3, 6)),
  ];
  for (const [at, id] of tasks.entries()) {
    await s.advance(id, 'start');
    await steps[at](id);
    expect(await s.finish(id)).toMatchObject(DONE);
    if (commits) commit(s.project);
  }
  if ((await s.get(parentId)).role !== 'terminal') expect(await s.finish(parentId)).toMatchObject(DONE);
  expect((await s.call('get_context', { itemId: parentId })).changedTests).toBeUndefined();
});

test('a feature answers for the tests that a task with no checks changed', async () => {
  const s = await shop({ schemas: { chore: {} } });
  const parentId = await s.create();
  const id = await s.begin({ parentId, type: 'chore' });
  s.triple();
  commit(s.project);
  expect(await s.finish(id)).toMatchObject(DONE);
  expect(await s.finish(parentId)).toMatchObject(FLAGGED);
});

test('test edits that were uncommitted at the start count, as do those to a test that is not committed yet', async () => {
  const s = await shop();
  s.triple();
  expect(await s.finish(await s.begin())).toMatchObject(FLAGGED);

  const other = await shop();
  other.project.write('test/more.test.mjs', testOf(2, 4));
  const id = await other.begin();
  other.project.write('price.mjs', 'export const price = () => 2;\n');
  other.project.write('test/more.test.mjs', testOf(2, 2));
  expect((await other.finish(id)).changedTests).toMatchObject([{ file: 'test/more.test.mjs' }]);
});

test('globs choose the guarded files, and a check with no tests key guards none', async () => {
  for (const [tests, expected] of [
    [['test/**/*.{js,mjs}'], FLAGGED],
    ['*.test.mjs', FLAGGED],
    ['spec/', DONE],
    [undefined, DONE],
  ]) {
    const s = await shop({ check: { tests } });
    const id = await s.begin();
    s.triple();
    expect(await s.finish(id), String(tests)).toMatchObject(expected);
  }
});
