import { expect, test } from 'vitest';
import { runProject, WORK } from '../../support/run-project.ts';
import { branchOf, expectTruth } from './truth.ts';

/** Both start from the same commit, and `b` ends only once `a` is merged, which lets `c` start. */
const pair = (a: string, b: string[], files = {}) =>
  runProject({
    files,
    tasks: ['a', 'b', { ref: 'c', after: ['a'] }],
    agents: { a: `await b; ${a}`, b: [`mark b; await c; ${b[0]}`, ...b.slice(1)], c: `mark c; ${WORK}` },
  });
const line = (text: string) => `printf 'one\\n${text}\\nthree\\n' > shared.txt`;

test('of two that edit the same line, the second is sent back with the conflict, and both edits merge', async () => {
  const p = await pair(line('from a'), [line('from b'), `cp shared.txt "$DESK/seen"; ${line('from a and b')}`]);

  const { store } = await expectTruth(p, await p.run('--parallel', '2'), { done: ['a', 'b', 'c'] });

  expect(p.prompt('b', 2)).toMatch(/conflict/i);
  expect(p.prompt('b', 2)).toContain('shared.txt');
  for (const text of ['<<<<<<<', 'from a', 'from b']) expect(p.read('seen')).toContain(text);
  expect(p.show('shared.txt')).toBe('one\nfrom a and b\nthree');
  expect(store.steps('b', 'sent back')).toHaveLength(1);
});

test('conflict markers that an agent leaves, or commits, never reach the branch', async () => {
  const p = await pair(line('from a'), [
    line('from b'),
    `${WORK}; git add --all; git commit --quiet --message Resolved`,
  ]);

  const outcome = await p.run('--parallel', '2');

  const { report } = await expectTruth(p, outcome, { done: ['a', 'c'], blocked: ['b'] });
  expect(p.show('shared.txt')).toBe('one\nfrom a\nthree');
  expect(p.show('shared.txt', branchOf(p, 'b'))).toContain('from b');
  for (const text of [outcome.text, report]) expect(text).toMatch(/conflict/i);
});

test('a file that one deletes and the other edits goes back to an agent too', async () => {
  const p = await pair('rm shared.txt', [line('from b'), `rm -f shared.txt*; ${WORK}`]);

  await expectTruth(p, await p.run('--parallel', '2'), { done: ['a', 'b', 'c'] });

  expect(p.prompt('b', 2)).toContain('shared.txt');
  expect(p.files()).not.toContain('shared.txt');
});

const EITHER = { 'tests/either.sh': '! { test -f a.txt && test -f b.txt; }\n' };

test('of two that pass alone and fail together, the second is sent back with the failure', async () => {
  const p = await pair(WORK, [WORK, 'mv b.txt other.txt'], EITHER);

  await expectTruth(p, await p.run('--parallel', '2'), { done: ['a', 'b', 'c'] });

  expect(p.prompt('b', 2)).toContain('FAIL tests/either.sh');
  expect(p.files()).toEqual(expect.arrayContaining(['a.txt', 'other.txt']));
});

test('if it is never mended, the second is blocked and the branch stays green', async () => {
  const p = await pair(WORK, [WORK, 'echo "Done, it passed before."'], EITHER);

  await expectTruth(p, await p.run('--parallel', '2'), { done: ['a', 'c'], blocked: ['b'] });

  expect(p.files()).not.toContain('b.txt');
  expect(p.show('b.txt', branchOf(p, 'b'))).toBe('b');
});

test('of two that make the very same change, neither is lost', async () => {
  const p = await pair(line('same'), [line('same'), WORK]);

  const outcome = await p.run('--parallel', '2');

  expect(outcome.code, outcome.text).toBe(0);
  expect(p.show('shared.txt')).toBe('one\nsame\nthree');
  expect(p.leftovers()).toEqual([]);
});
