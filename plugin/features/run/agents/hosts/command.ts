/** Any command as an agent. docs/run-agents.md has its contract. */

import type { Account, AgentHost, Exit } from './agent.ts';
import { claudeResult } from './claude-result.ts';
import { amountAt, objectIn } from './output.ts';

/** EX_TEMPFAIL of sysexits.h. */
const TRY_LATER = 75;
/** A bare 429 may be a line's number in a stack trace, or a count of tests. */
const LIMIT_WORDS =
  /\b(rate|usage)[ _-]limit(ed|s|_error|_exceeded)?\b(?![.-]\w)|too many requests|(^|\b(http|status|code|error)\W{0,3})429\b(?![.:]\d)/i;
/** What a test runner or a stack trace prints, about code that may well deal with rate limits. */
const TEST_OUTPUT = /^\s*(not ok|ok \d|FAIL|PASS|[✓✔✗✖×●]|at .*:\d+)|\bassert|\bexpected\b/i;

const lastLines = (text: string, count: number): string[] => text.trimEnd().split(/\r?\n/).slice(-count);

function finish({ code, stdout, stderr }: Exit): Account {
  const result = objectIn(lastLines(stdout, 1).join('').trim());
  const isResult = result && (result.type === 'result' || amountAt(result, 'total_cost_usd') !== undefined);
  const account: Account = isResult ? claudeResult(result) : { denied: [] };
  if (!code || account.obstacle) return account;
  const lines = [...lastLines(stdout, 3), ...lastLines(stderr, 3)];
  const limit = lines.findLast((line) => LIMIT_WORDS.test(line) && !TEST_OUTPUT.test(line));
  if (code !== TRY_LATER && (isResult || !limit)) return account;
  const seconds = /retry[ -]after:? *(\d+(?:\.\d+)?)(?![\d.]| *m)/i.exec(lines.join('\n'))?.[1];
  return {
    ...account,
    obstacle: 'rate-limited',
    error: limit,
    retryAfterMs: seconds ? Number(seconds) * 1000 : undefined,
  };
}

export const commandAgent = (name: string, line: string, env?: Record<string, string>): AgentHost => ({
  name,
  reportsCost: true,
  launch: () => ({ line, env }),
  reader: () => ({ finish }),
});
