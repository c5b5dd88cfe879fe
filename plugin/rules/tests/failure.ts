/** Reads a test runner's output. */

const NO_TESTS =
  /no tests ran|no test files found|no tests found|no test specified|missing script: "?test|collected 0 items/i;

export const foundNoTests = (output: string): boolean => NO_TESTS.test(output);

const failuresIn = (output: string): string[] =>
  output
    .split('\n')
    .filter((line) => /^\s*(not ok|✖|×|●|FAIL)/.test(line))
    .map((line) => line.replace(/[\d.]+/g, '').trim());

/** Two runs that failed have a failure in common. Each output must have had its folder's name taken out. */
export function shareAFailure(one: string, other: string): boolean {
  const [these, those] = [failuresIn(one), failuresIn(other)];
  return these.length + those.length
    ? these.some((line) => those.includes(line))
    : one.replace(/\d+/g, '') === other.replace(/\d+/g, '');
}
