/** How test runners and compilers report a failure. Each pattern is for one line, with no flag. */

export interface Format {
  /** The line that names the failure. Its first group, if it has one, is the test's name. */
  opens: RegExp;
  /** The line that ends the message. Without this, the message is what is indented further than the name. */
  closes?: RegExp;
  /** Only these lines are the message. */
  keeps?: RegExp;
  /** A line of progress or summary, for a failure that is usually told in full elsewhere. */
  mention?: true;
  /** Other text looks like this too, so it counts only with a message. */
  needsMessage?: true;
}

const AT_ONCE = /^/;
const BLANK = /^\s*$/;

export const FORMATS: Format[] = [
  // node --test: tap, then spec
  { opens: /^ *not ok\b(?!.*# (?:TODO|SKIP))(?: \d+)?(?: -)? ?(.*)/ },
  { opens: /^ *✖ (?!failing tests:|\d+ problems? )(?!.*# (?:TODO|SKIP))(.+?)(?: \([\d.]+m?s\))?$/ },
  // vitest, and jest's heading for a file when it has colours
  { opens: /^ FAIL {2}(.+)/, closes: /^⎯|^ *(?:[●✓✕] |PASS )/ },
  { opens: /^⎯+ (?:Unhandled Rejection|Uncaught Exception|Startup Error) ⎯/, closes: /^⎯/ },
  { opens: /^ *[×✕] (.+?)(?: \(?\d+ ?ms\)?)?$/, mention: true },
  // jest
  { opens: /^ *● (?!Console$|Deprecation|Validation Warning)(.+)/ },
  { opens: /^FAIL[ \t]+(\S+)/, closes: AT_ONCE, mention: true },
  // mocha
  { opens: /^ {2}\d+\) (.+)/, needsMessage: true },
  // pytest
  { opens: /^_+ (?!_ )(.*\w.*?) _+$/, closes: /^(?:-{3,}|={3,}) /, keeps: /^[E>] |^\S+:\d+: \w*$/, needsMessage: true },
  { opens: /^(?:FAILED|ERROR) (?:\S*::|(?=\S+\.py))(\S+)/, closes: AT_ONCE, mention: true },
  // go
  { opens: /^ *--- FAIL: (\S+)/ },
  { opens: /^panic: |^\S+\.go:\d+:\d+: / },
  // cargo
  { opens: /^thread '(.+)' (?:\(\d+\) )?panicked at /, closes: /^\s*$|^note: run with|^stack backtrace/ },
  { opens: /^---- (\S+) stdout ----$/, closes: /^failures:/, keeps: /^Error: |^note: .*panic/, needsMessage: true },
  { opens: /^test (\S+) .*\.\.\. FAILED$/, closes: AT_ONCE, mention: true },
  { opens: /^error\[E\d+\]: /, closes: BLANK },
  // gradle
  { opens: /^(?!> Task )\S.* > (.+) FAILED$/ },
  { opens: /^\S+\.java:\d+: error: |^e: \S+\.kts?:/ },
  // maven
  { opens: /^(?:\[ERROR\] )?(?!.*Tests run:)(\S+) .*<<< (?:FAILURE|ERROR)!/, closes: /^\s*$|^\[[A-Z]+\]/ },
  { opens: /^\[ERROR\] \S+:\[\d+,\d+\] / },
  // tsc
  { opens: /^(?:\S.*(?:\(\d+,\d+\):|:\d+:\d+ -) )?error TS\d+: / },
];

/** A runner's totals. */
export const TOTALS =
  /^(?:[#ℹ] (?:tests|pass|fail|cancelled) \d| *(?:Test Files|Tests|Errors) {2}|(?:Test Suites|Tests): | *\d+ (?:passing|failing)\b|(?:=+ )?\d+ (?:failed|passed|errors?)\b.* in \d|test result: |\d+ tests? completed|(?:\[[A-Z]+\] )?(?:Tests run: |BUILD FAIL)|Found \d+ errors?|✖ \d+ problems? )/;

/** What a program that is none of these is likely to say of a fault. */
export const ALARM = /(?:Error|Exception)(?: \[\w+\])?: |\b(?:error|ERROR|fatal|FATAL|FAIL|FAILED|Failed)\b/;

/** With `-v`, go prints a test's messages under this line, and only then says that it failed. */
export const GO_BEGINS = /^=== (?:RUN|CONT|NAME) /;
export const GO_MESSAGE = /^ +\S+_test\.go:\d+: /;

/** A stack frame: V8's and Java's, vitest's, and those in tap, which have no "at". */
export const FRAME =
  /^\s*(?:at \S|❯ .*:\d+:\d+$)|^ {4,}(?:\S.* \((?:\S+:\d+:\d+|<anonymous>|index \d+)\)|(?:node|file):\S+)$/;
export const LIBRARY_FRAME =
  /\bnode:|node_modules|\(<anonymous>\)|\(index \d+\)|at (?:\S*\/)?(?:org\.junit|org\.opentest4j|java\.|jdk\.)/;

/** Bookkeeping, and the source around the line at fault. */
export const CLUTTER =
  /^\s*(?:$|---$|\.\.\.$|\}$|(?:duration_ms|failureType|generatedMessage|operator|signal|stack|location): |type: '(?:test|suite)'|code: 'ERR_(?:ASSERTION|TEST_FAILURE)'|name: '\w*Error'|\d+ ?\||\|[\s^]*$)/;
