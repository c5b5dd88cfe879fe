import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Capture } from '../../plugin/checks/capture.ts';
import { excerptOf, withRemark } from '../../plugin/rules/output/excerpt.ts';
import { foundNoTests, shareAFailure } from '../../plugin/rules/tests/failure.ts';

const NOISE = Array.from({ length: 500 }, (_, n) => `row ${n} of the fixture was loaded`).join('\n');
const tap = (name, error, n = 1) => `not ok ${n} - ${name}\n  ---\n  duration_ms: ${n}.5\n  error: '${error}'\n  ...`;

/** Each names `adds`, and says `off by one`. */
const SAMPLES = {
  tap: tap('adds', 'off by one'),
  spec: '✖ adds (1.5ms)\n  Error: off by one\n      at x (file:///a.mjs:1:1)',
  vitest: ' FAIL  a.test.ts > adds\nError: off by one\n ❯ a.test.ts:1:1\n\n⎯⎯⎯[1/1]⎯',
  jest: 'FAIL ./a.test.js\n  ● adds\n\n    off by one\n',
  mocha: '  1 failing\n\n  1) sum\n       adds:\n     Error: off by one\n',
  pytest: '____ test_adds ____\n\n    def test_adds():\nE       off by one\n---- Captured stdout call ----',
  go: '--- FAIL: Test_adds (0.00s)\n    a_test.go:5: off by one',
  'go -v': '=== RUN   Test_adds\n    a_test.go:5: off by one\n--- FAIL: Test_adds (0.00s)',
  cargo: "test adds ... FAILED\n---- adds stdout ----\n\nthread 'adds' panicked at src/lib.rs:3:5:\noff by one\n",
  gradle: 'SumTest > adds() FAILED\n    java.lang.AssertionError: off by one\n',
  maven: '[ERROR] a.SumTest.adds -- Time elapsed: 0.01 s <<< FAILURE!\njava.lang.AssertionError: off by one\n',
  tsc: 'src/adds.ts(1,7): error TS2322: off by one',
  unknown: 'adds: fatal: off by one',
};

test.each(Object.entries(SAMPLES))('%s: the failure leads, however often it is cut', (_, sample) => {
  let output = `${NOISE}\n${sample}\n${NOISE}\nthe last word`;
  for (const limit of [4000, 1500, 500, 300]) {
    output = excerptOf(output, limit);
    expect(output.length).toBeLessThanOrEqual(limit);
    expect(output).toMatch(/^[\s\S]{0,30}adds[\s\S]{0,80}off by one[\s\S]*the last word$/);
  }
});

test('a long message crowds out no other failure, and too many are said to be', () => {
  const long = excerptOf([tap('first', 'x'.repeat(9000)), NOISE, tap('second', 'short'), '# fail 2'].join('\n'), 500);
  expect(long).toMatch(/first[\s\S]*second\n.*short[\s\S]*# fail 2$/);
  const many = Array.from({ length: 900 }, (_, n) => tap(`case ${n}`, 'wrong')).join('\n');
  expect(excerptOf(excerptOf(many, 4000), 500)).toMatch(/^not ok 1 - case 0\n[\s\S]*and more failures/);
});

test('a file that crashed under node --test is shown with the cause, and a todo is no failure', () => {
  const output = [tap('later # TODO', 'x'), "# Error: Cannot find package 'nope'", tap('a.mjs', 'test failed'), NOISE];
  expect(excerptOf(output.join('\n'), 500)).toMatch(/^not ok 1 - a.mjs\n.*nope/);
});

test('any output, in any chunks, gives a well-formed excerpt within the limit', () => {
  const piece = fc.constantFrom(...Object.values(SAMPLES), NOISE, '😀'.repeat(900), '\x1b[31mred\x1b[0m', '', '\r');
  fc.assert(
    fc.property(
      fc.array(piece),
      fc.integer({ min: 1, max: 4000 }),
      fc.integer({ min: 7, max: 999 }),
      (pieces, limit, size) => {
        const [capture, text] = [new Capture(), pieces.join('\n')];
        for (let at = 0; at < text.length; at += size) capture.add(text.slice(at, at + size));
        const excerpt = capture.finish().text(limit);
        expect(excerpt.length).toBeLessThanOrEqual(limit);
        expect(excerpt.isWellFormed() && !excerpt.includes('[31m')).toBe(true);
        expect(withRemark(excerpt, 'Stopped.')).toMatch(/^[\s\S]{0,3992}Stopped\.$/);
      },
    ),
    { seed: 1 },
  );
});

test('a broken copy does not share a failure', () => {
  const real = tap('adds', 'expected 1 to be 2');
  expect(shareAFailure(real, `${tap('other', 'x')}\n${tap('adds', 'expected 1 to be 2', 2)}`)).toBe(true);
  for (const copy of [tap('adds', 'not a git repository'), tap('adds', 'expected 3 to be 2'), 'sh: jest: not found'])
    expect(shareAFailure(real, copy)).toBe(false);
  expect(shareAFailure(SAMPLES.jest, 'FAIL ./a.test.js\n  ● Test suite failed to run\n\n    no module')).toBe(false);
  expect(shareAFailure('FAIL\tshop\t0.1s', 'FAIL\tshop [setup failed]')).toBe(false);
  expect(shareAFailure(SAMPLES.tsc, SAMPLES.tsc.replace('(1,7)', '(9,7)'))).toBe(true);
  expect(shareAFailure('', '')).toBe(false);
});

test('a run with any failure is never "no tests"', () => {
  const none = [
    'No tests found, exiting with code 1',
    '=== no tests ran in 0.01s ===',
    'npm error Missing script: "test"\nnpm error',
  ];
  for (const output of none) {
    expect(foundNoTests(output)).toBe(true);
    for (const sample of Object.values(SAMPLES)) expect(foundNoTests(`${output}\n${sample}`)).toBe(false);
  }
  expect(foundNoTests('collected 0 items / 1 error\n=== 1 error in 0.1s ===')).toBe(false);
});
