/** Shell commands that end well although their tests failed. */

const RUNNER = /(^|[\s/:_-])(tests?|specs?|pytest|unittest|jest|vitest|mocha|rspec|phpunit|ctest|nextest|tox)\b/i;
/** These may have "test" among their arguments, and run none. */
const CHORE = /^[\s({]*(!|\[|(test|echo|printf|cd|rm|mkdir|cp|mv|touch|cat|ls|find|git|grep|export|set|if)\b)/;
const FILTER = /^\s*(tee|tail|head|cat|less|sed|sort|uniq|cut|tr|wc)\b/;
const ALWAYS_PASSES = /^[\s({]*(:|true|exit\s+0|(echo|printf)\b.*)[\s)}]*$/;

export const runsTests = (command: string): boolean =>
  command.split(/[;&|\n]/).some((part) => RUNNER.test(part) && !CHORE.test(part));

/** Without what only looks like an operator: quoted text, substitutions, comments and redirections. */
const bare = (command: string): string =>
  command
    .replace(/\\\n/g, ' ')
    .replace(/\\.|'[^']*'|"(?:\\.|[^"\\])*"|\$\([^()]*\)|`[^`]*`|(?<=^|\s)#.*/gm, (text) =>
      text[0] === '#' ? '' : '_',
    )
    .replace(/[<>]&|&>/g, '>')
    .replace(/(\||&&)\s*\n/g, '$1 ')
    .trim();

function hiddenIn(statement: string, pipefail: boolean): string | undefined {
  const fallback = statement.split('||').slice(1).at(-1);
  if (fallback !== undefined && ALWAYS_PASSES.test(fallback)) return `|| ${fallback.trim().split(/\s/)[0]}`;
  if (/[^&]&\s*$/.test(statement)) return '&';
  for (const pipeline of pipefail ? [] : statement.split(/&&|\|\|/)) {
    const stages = pipeline.split(/\|&?/);
    const last = stages.pop() ?? '';
    const hides = FILTER.test(last) ? stages.some((stage) => !CHORE.test(stage)) : stages.some(runsTests);
    // A quiet grep is there to judge the output.
    if (hides && !runsTests(last) && !/^\s*grep\s+-\w*q/.test(last)) return `| ${last.trim().split(/\s/)[0]}`;
  }
  return undefined;
}

/** The part of a command that hides a failure before it. Several lines stop at the first failure, as a check's do. */
export function exitCodeHider(command: string): string | undefined {
  // It handles the status itself.
  if (/\$\?|\$\{?PIPESTATUS/.test(command)) return undefined;
  const text = bare(command);
  const stops = (command.trim().includes('\n') || /\bset\s+-\w*e/.test(text)) && !/\bset\s+\+e/.test(text);
  const statements = text.split(/[;\n]/).filter((statement) => statement.trim());
  const hasCompound = /(^|[\s;])(\{|then|do|case)\s/.test(text);
  const judging = statements.some(runsTests)
    ? statements.filter(runsTests)
    : statements.filter((one) => !ALWAYS_PASSES.test(one)).slice(-1);
  for (const statement of judging) {
    const next = statements[statements.lastIndexOf(statement) + 1];
    const exits = /\|\|\s*exit\b(?!\s+0)/.test(statement);
    if (hasCompound && statement.includes('||')) continue;
    const hider = hiddenIn(statement, /pipefail/.test(text));
    if (hider) return hider;
    if (next && !stops && !exits && !hasCompound) return `; ${next.trim().split(/\s/)[0]}`;
  }
  return undefined;
}
