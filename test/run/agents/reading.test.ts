// test/host/run.test.ts has the real hosts. These are the cases that they can't be led into quickly.
import { expect, test } from 'vitest';
import type { AgentHost } from '../../../plugin/features/run/agents/hosts/agent.ts';
import { allowedCommands, beginningOf } from '../../../plugin/features/run/agents/hosts/allowed.ts';
import { claude } from '../../../plugin/features/run/agents/hosts/claude.ts';
import { codex } from '../../../plugin/features/run/agents/hosts/codex.ts';
import { commandAgent } from '../../../plugin/features/run/agents/hosts/command.ts';
import { gemini } from '../../../plugin/features/run/agents/hosts/gemini.ts';
import { opencode } from '../../../plugin/features/run/agents/hosts/opencode.ts';
import { JsonLines } from '../../../plugin/features/run/agents/hosts/output.ts';

/** A string is a piece of standard error. With no code, the agent ran out of time. */
function read(host: AgentHost, output: (Record<string, unknown> | string)[], code?: number) {
  const reader = host.reader();
  for (const part of output) typeof part === 'string' ? reader.complaint?.(part) : reader.event?.(part);
  return reader.finish({ code, stdout: '', stderr: '' });
}

const MISLEADING = 'FAIL: unexpected status 429, rate limit; 401 Unauthorized';
const HOSTS = [
  {
    host: claude,
    retry: { type: 'system', subtype: 'api_retry', error_status: 429 },
    words: { type: 'assistant', message: { content: [{ type: 'text', text: MISLEADING }] } },
  },
  {
    host: codex,
    retry: { type: 'error', message: 'Reconnecting... 1/5 (unexpected status 429 Too Many Requests)' },
    words: { type: 'item.completed', item: { type: 'agent_message', text: MISLEADING } },
  },
  {
    host: gemini,
    retry: 'Attempt 1 failed with status 429. Retrying with backoff...',
    words: { type: 'message', role: 'assistant', content: MISLEADING },
  },
  { host: opencode, retry: { type: 'retry', message: 'Busy' }, words: { type: 'text', part: { text: MISLEADING } } },
];

test.each(HOSTS)(
  '$host.name is rate-limited only while its API is the last thing in its way',
  ({ host, retry, words }) => {
    expect(read(host, [words, retry]).obstacle).toBe('rate-limited');
    for (const code of [undefined, 0, 1]) {
      const { obstacle, said } = read(host, [retry, words], code);
      expect({ obstacle, said }).toEqual({ obstacle: undefined, said: MISLEADING });
    }
  },
);

test("Claude Code's plan limit says when it lifts, and its own budget is no crash", () => {
  const limit = {
    type: 'rate_limit_event',
    rate_limit_info: { status: 'rejected', resetsAt: Date.now() / 1000 + 600 },
  };
  const account = read(claude, [limit, { type: 'result', is_error: true, api_error_status: 429 }], 1);
  expect(account).toMatchObject({ obstacle: 'rate-limited', retryAfterMs: expect.closeTo(600_000, -5) });
  const spent = { type: 'result', subtype: 'error_max_budget_usd', is_error: true, total_cost_usd: 2 };
  expect(read(claude, [spent], 1)).toMatchObject({ isSpent: true, cost: 2, obstacle: undefined });
});

test.each([
  [1, 'Error: rate limit exceeded', true],
  [1, 'HTTP 429', true],
  [1, '429 Too Many Requests', true],
  [2, 'Usage limit reached.', true],
  [1, '{"type":"result","is_error":true,"api_error_status":429}', true],
  [0, 'I added the rate limit.', false],
  [1, 'not ok 3 - answers HTTP 429 past the rate limit', false],
  [1, "Error: Cannot find module './rate-limit.js'", false],
  [1, '    at run (app.js:429:7)', false],
  [1, 'Rate limit\none\ntwo\nthree', false],
  [1, '{"type":"result","is_error":true,"result":"The rate limit is not built"}', false],
])('a command that exits with %i after %j: rate-limited is %s', (code, stdout, isLimited) => {
  const { obstacle } = commandAgent('command', '').reader().finish({ code, stdout, stderr: '' });
  expect(obstacle === 'rate-limited').toBe(isLimited);
});

test('a command may say how long to wait, and a cost that is no amount is none', () => {
  const { finish } = commandAgent('command', '').reader();
  expect(finish({ code: 75, stdout: '', stderr: 'Retry-After: 30\n' }).retryAfterMs).toBe(30_000);
  expect(finish({ code: 0, stdout: '{"type":"result","total_cost_usd":-5}\n', stderr: '' }).cost).toBeUndefined();
});

test('events are read across chunks, and after a line that never seemed to end', () => {
  const events: object[] = [];
  const lines = new JsonLines((event) => events.push(event));
  for (const byte of Buffer.from('noise\n{"a":"é"}\r\n{"long":"')) lines.add(Buffer.of(byte));
  for (let count = 0; count < 20; count++) lines.add(Buffer.alloc(2 ** 20, 'x'));
  lines.add(Buffer.from('"}\n{"b":2}'));
  lines.endLine();
  expect(events).toEqual([{ a: 'é' }, { b: 2 }]);
});

test('only plain check commands become rules, and only a worker may change the index', () => {
  const checks = ['npm run lint && npm test', 'sh -c "a && rm b"', 'pytest tests/*', 'a,Bash'];
  expect(allowedCommands('work', checks).filter((rule) => !rule.startsWith('git '))).toEqual([
    'npm run lint',
    'npm test',
  ]);
  expect(allowedCommands('work', [])).toContain('git add');
  expect(allowedCommands('review', [])).not.toContain('git add');
  expect(['npm run build -- -w', 'curl -s x', 'a | b'].map(beginningOf)).toEqual(['npm run build', 'curl', 'a | b']);
});
