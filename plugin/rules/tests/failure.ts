/** What a failed run's output, or its excerpt, says about the tests. In doubt, each answer is no. */

import { type Failure, FailureFinder, GAP, steady } from '../output/failures.ts';

const NO_TESTS =
  /^(?:=+ )?no tests ran\b|^(?:Error: )?No test files found|^No tests found|^Error: no test specified|^npm (?:error|ERR!) Missing script: "?test"?$|^ERROR: file or directory not found/im;
const SOME_FAILED = /\b[1-9]\d* (?:failed|failing|errors?)\b|^[#ℹ] fail [1-9]/m;
/** A package manager adds these to whatever its script said. */
const ECHO = /^(?:npm (?:error|ERR!)|[>$] |error Command failed| ?ELIFECYCLE)/;

function read(output: string): { failures: Failure[]; alarms: string[] } {
  const finder = new FailureFinder();
  for (const line of output.split('\n')) finder.read(line);
  return { failures: finder.finish(), alarms: finder.alarms };
}

/** The runner found no test, and nothing else went wrong. */
export function foundNoTests(output: string): boolean {
  if (!NO_TESTS.test(output) || SOME_FAILED.test(output)) return false;
  const { failures, alarms } = read(output);
  return failures.length === 0 && alarms.every((line) => NO_TESTS.test(line) || ECHO.test(line));
}

/** What sh, and cmd, exit with when they can't run a command. */
const NOT_RUN = [126, 127, 9009];
/** Outside a batch file cmd exits with 1, so only its words tell. */
const NOT_RECOGNIZED = /^'.+' is not recognized as an internal or external command/m;

/** The shell could not start the command, so the failure says nothing of the tests. */
export const couldNotRun = (exitCode: number, output: string): boolean =>
  NOT_RUN.includes(exitCode) ||
  (NOT_RECOGNIZED.test(output) && !SOME_FAILED.test(output) && read(output).failures.length === 0);

/** An excerpt may have cut either message short. */
function isSame(one: Failure, other: Failure): boolean {
  const [these = [], those = []] = [one, other].map(({ message }) =>
    message.filter((line) => !line.endsWith('…')).map(steady),
  );
  const common = Math.min(these.length, those.length);
  return (
    steady(one.title) === steady(other.title) &&
    (common > 0 || one.message.length + other.message.length === 0) &&
    these.slice(0, common).every((line, at) => line === those[at])
  );
}

/**
 * Two runs that failed have a failure in common: the same test, with the same message. A name is not enough, as a
 * broken copy fails every test. Each output must have had its folder's name taken out.
 */
export function shareAFailure(one: string, other: string): boolean {
  const [these, those] = [read(one).failures, read(other).failures];
  if (these.length + those.length === 0) {
    const [first, second] = [one, other].map((output) => steady(output.replace(GAP, '')));
    return first !== '' && first === second;
  }
  // A bare name may be that of a file or a suite, and a compiler's error has its message on the same line.
  const telling = these.filter(
    ({ title, name, message }) => message.length > 0 || name === title || / - \S.*: /.test(title),
  );
  const isBare = [...these, ...those].every(({ message }) => message.length === 0);
  const candidates = telling.length || !isBare ? telling : these.filter(({ format }) => !format.mention);
  return candidates.some((failure) => those.some((another) => isSame(failure, another)));
}
