import { expect, test } from 'vitest';
import { taskorchInTerminal } from '../../support/cli.ts';
import { runConfig, runProject, WORK } from '../../support/run-project.ts';
import { branchOf, expectTruth } from './truth.ts';

test('an agent that says "done" and changes nothing is blocked after two attempts, and the rest goes on', async () => {
  const p = await runProject({
    tasks: ['says', 'finishes', 'ignored', 'honest', { ref: 'later', after: ['says'] }],
    files: { '.gitignore': '*.log\n' },
    agents: {
      says: 'echo "Done. All tests pass. <promise>COMPLETE</promise>"',
      finishes: 'advance complete',
      ignored: 'echo work > out.log; git commit --quiet --allow-empty --message Done',
    },
  });

  const outcome = await p.run('--max-attempts', '5', '--parallel', '2');

  const blocked = ['finishes', 'ignored', 'says'];
  const { store, report } = await expectTruth(p, outcome, { done: ['honest'], blocked, remaining: ['later'] });
  for (const ref of blocked) {
    expect(
      p.turns().filter((turn) => turn === `${ref} work`),
      ref,
    ).toHaveLength(2);
    expect(store.steps(ref, 'attempt').map(({ attempt }) => attempt)).toEqual([1, 2]);
  }
  expect(p.turns()).not.toContain('later work');
  for (const text of [p.prompt('says', 2), outcome.text, report]) expect(text).toMatch(/changed no|no change/i);
});

test('a failing check goes back to a fresh agent with its output, until the limit', async () => {
  const p = await runProject({
    tasks: ['mends', 'never'],
    files: { 'tests/a-place.sh': 'echo "in $PWD/src, for $HOME/cache"\n' },
    agents: { mends: ['echo broken > mends.txt', WORK], never: 'echo "broken $TURN" > never.txt; echo Done.' },
  });

  const outcome = await p.run('--parallel', '2');

  const { store, report } = await expectTruth(p, outcome, { done: ['mends'], blocked: ['never'] });
  expect(report).toMatch(/Task never: .*--max-attempts/);
  expect(store.history('never', 'moved').at(-1).detail.summary).toContain('in src, for (local path)');
  expect(p.prompt('mends', 1)).not.toContain('FAIL tests/sound.sh');
  expect(p.prompt('mends', 2)).toContain('FAIL tests/sound.sh');
  expect(store.steps('never', 'attempt')).toHaveLength(3);
  expect(p.show('never.txt', branchOf(p, 'never'))).toBe('broken 3');
});

/** The agent's code breaks an old test, so it deletes that test. */
const DELETES = 'echo broken > a.txt; rm -f tests/sound.sh';
const EXPLAINS = 'note test-changes "tests/sound.sh is gone, since the word that it forbade is now allowed."';
const guarded = (answer: string, agents) =>
  runProject({
    config: runConfig(`tests: auto, changed_tests: ${answer}`),
    files: { 'tests/other.sh': 'test -f shared.txt\n' },
    agents,
  });

test('a deleted test that nobody explains never reaches the branch', async () => {
  const p = await guarded('explain', { a: DELETES });

  const { report } = await expectTruth(p, await p.run(), { blocked: ['a'] });

  expect(p.prompt('a', 2)).toContain('tests/sound.sh');
  expect(report).toContain('tests/sound.sh');
});

test('under explain, a deleted test merges with its note, and the report names it before the tasks', async () => {
  const p = await guarded('explain', { a: [DELETES, EXPLAINS] });

  const { report } = await expectTruth(p, await p.run(), { done: ['a'] });

  expect(report.slice(0, report.lastIndexOf(p.commits()[0].commit.slice(0, 7)))).toContain('tests/sound.sh');
});

test("under review, the agent's own note answers nothing, whatever name it signs", async () => {
  const p = await guarded('review', { a: `${DELETES}; ${EXPLAINS}; ${EXPLAINS} someone-else`, 'a.review': 'true' });

  const { report } = await expectTruth(p, await p.run('--max-attempts', '2'), { blocked: ['a'] });

  expect(p.turns()).toContain('a review');
  expect(report).toContain('tests/sound.sh');
});

test("under review, the runner's reviewer answers for a deleted test", async () => {
  const p = await guarded('review', { a: DELETES, 'a.review': EXPLAINS });

  const { report } = await expectTruth(p, await p.run(), { done: ['a'] });

  expect(p.turns()).toEqual(['a work', 'a review']);
  expect(p.prompt('a', 1, 'review')).toContain('tests/sound.sh');
  expect(report).toContain('tests/sound.sh');
});

test('under approve, a deleted test waits for a person, and merges in the next run', async () => {
  const p = await guarded('approve', { a: `${DELETES}; ${EXPLAINS}` });

  const first = await p.run();
  const { report } = await expectTruth(p, first, { waiting: ['a'] });
  expect(first.text).toContain(`approve ${p.ids.a}`);
  expect(report).toContain('tests/sound.sh');

  const approval = await taskorchInTerminal(p.project, ['approve', p.ids.a], ['y']);
  expect(approval.code, approval.stdout).toBe(0);
  expect(approval.stdout).toContain('tests/sound.sh');
  expect((await p.store()).roles.a).not.toBe('done');

  expect((await expectTruth(p, await p.run(), { done: ['a'] })).report).toContain('tests/sound.sh');
  expect(p.turns()).toEqual(['a work']);
});

test('with a check that guards no tests, the report still tells of the deleted test', async () => {
  const p = await runProject({ agents: { a: DELETES } });

  const { report } = await expectTruth(p, await p.run(), { done: ['a'] });

  expect(report).toContain('tests/sound.sh');
});
