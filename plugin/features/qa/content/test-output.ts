/** Lines that only a test runner prints: Jest, Vitest, Mocha, TAP, pytest, unittest, Go, Cargo, Gradle, Maven, RSpec. */
const RUNNER = [
  /^(?:PASS|FAIL|FAILED|PASSED|ERROR) +\S+[./:]\S/,
  /^(?:Tests?|Test Files|Test Suites|Snapshots):? +\d+ (?:passed|failed|skipped|total)[^.]*$/,
  /^\d+ (?:passing|failing|pending)(?: \(\w+\))?$|^\d+ (?:examples|tests), \d+ failures?$/,
  /^(?:not )?ok +(?:\d+ |\S+\s+[\d(])|^# (?:Subtest:|(?:tests|pass|fail) \d)/,
  /(?:::| > ).* (?:PASSED|FAILED|SKIPPED)\b|\[ *\d+%\]$/,
  /^={3,} .*(?:test session|passed|failed|FAILURES)/,
  / \.\.\. (?:ok|FAILED|FAIL|ERROR|ignored)$|^test result: |^Ran \d+ tests? in /,
  /^=== RUN |^--- (?:PASS|FAIL|SKIP): |Tests run: \d+, Failures|^\[ +(?:RUN|OK|PASSED|FAILED) +\]/,
  /^[✓✔√✗✘✕×❯] .*(?:\d ?m?s\)?$|\.(?:test|spec)\.|\(\d+ tests?\))/,
];
/** People write these too, so they count only beside a line of the first kind. */
const BESIDE = /^[✓✔√✗✘✕×❯●] |^at \S.*:\d+|^E {2,}\S|^(?:Expected|Received|AssertionError)\b|^(?:Duration|Time:) +\d/;

/** How many characters of a text are a test runner's output. */
export function testOutputIn(text: string): number {
  let certain = 0;
  let likely = 0;
  for (const line of text.split('\n')) {
    const start = line.trim().slice(0, 240);
    if (start.length < 4) continue;
    if (RUNNER.some((pattern) => pattern.test(start))) certain += line.length + 1;
    else if (BESIDE.test(start)) likely += line.length + 1;
  }
  return certain && certain + likely;
}
