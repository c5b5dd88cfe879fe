// Checks that outlast a host's limit for a call.
import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { shop } from '../changed-tests/shop.ts';
import { COUNT, ended, gatedBy, HELD, held, release, runs } from '../support/gated-check.ts';
import { connect, serve } from '../support/server.ts';

const SOON = { timeout: 60_000, interval: 20 };
const TIMED_OUT = 'McpError: MCP error -32001: Request timed out';
const SKEWED = { NODE_OPTIONS: `--require "${path.join(import.meta.dirname, '../support/skewed-clock.cjs')}"` };
const skew = ({ project }, seconds) => project.write(path.join(project.env.HOME, 'skew'), String(seconds * 1000));
const another = ({ project }) => connect(project, { env: { TASKORCH_TRUST: '1' } });

function finishing(server, itemId) {
  const [controller, messages] = [new AbortController(), []];
  const options = { signal: controller.signal, onprogress: ({ message }) => messages.push(message) };
  const result = server.raw('advance_item', { itemId, trigger: 'complete' }, options).then(
    ({ structuredContent }) => structuredContent.results[0],
    () => undefined,
  );
  return {
    result,
    hears: (start) => vi.waitUntil(() => messages.some((message) => message.startsWith(start)), SOON),
    async cancel(reason) {
      controller.abort(reason);
      await server.client.ping();
    },
  };
}

async function timedOut(run = HELD) {
  const s = await serve(gatedBy(run), { env: SKEWED });
  const id = await s.create({ type: 'task' });
  const first = finishing(s, id);
  const child = await held(s.project);
  await first.cancel(TIMED_OUT);
  return { s, id, child };
}

test.each([
  ['the same server', (s) => s],
  ['another server', another],
])('a repeat through %s joins the run', async (_, serverOf) => {
  const { s, id } = await timedOut();
  const repeat = finishing(await serverOf(s), id);
  await repeat.hears('Joined');
  release(s.project);
  expect(await repeat.result).toMatchObject({ applied: true });
  expect(runs(s.project)).toBe(1);
});

test('calls that wait together share one run, and the history has it once', async () => {
  const s = await serve(gatedBy(`${HELD}; exit 3`));
  const id = await s.create({ type: 'task' });
  const first = finishing(s, id);
  await held(s.project);
  const second = finishing(s, id);
  await second.hears('Joined');
  release(s.project);
  for (const { result } of [first, second]) expect(await result).toMatchObject({ failedChecks: [{ exitCode: 3 }] });
  expect((await s.history(id)).filter(({ kind }) => kind === 'check')).toHaveLength(1);
});

test('a failure that nobody saw is given to the repeat, once', async () => {
  const { s, id } = await timedOut(`${HELD}; exit 3`);
  release(s.project);
  const board = path.join(s.project.dir, '.git/taskorchestrator/runs');
  await vi.waitUntil(() => readdirSync(board).some((run) => existsSync(path.join(board, run, 'left'))), SOON);
  for (const count of [1, 2]) {
    expect(await s.advance(id, 'complete')).toMatchObject({ failedChecks: [{ exitCode: 3 }] });
    expect(runs(s.project)).toBe(count);
  }
});

test('a run on other files is not joined', async () => {
  const { s, id } = await timedOut(`test ! -e broken || exit 3; ${HELD}`);
  s.project.write('broken', '');
  expect(await s.advance(id, 'complete')).toMatchObject({ failedChecks: [{ exitCode: 3 }] });
});

test.each([
  ['nobody comes back', (s) => skew(s, 61)],
  ['its server ends', (s) => s.client.close()],
  [
    'a person cancels the repeat',
    async (s, id) => {
      const repeat = finishing(s, id);
      await repeat.hears('Joined');
      await repeat.cancel('user-cancel');
    },
  ],
])('a run ends when %s', async (_, happen) => {
  const { s, id, child } = await timedOut();
  await happen(s, id);
  await ended(child);
  expect((await (await another(s)).get(id)).role).toBe('queue');
});

test('a call runs the check itself when the server that it waited for is killed', async () => {
  const { s, id, child } = await timedOut();
  const repeat = finishing(await another(s), id);
  await repeat.hears('Joined');
  process.kill(s.pid, 'SIGKILL');
  await ended(child);
  release(s.project);
  expect(await repeat.result).toMatchObject({ applied: true });
  expect(runs(s.project)).toBe(2);
});

test('a replay sends progress, and is joined too', async () => {
  const s = await shop({ check: { run: `if test ! -e .git; then ${HELD}; fi` } });
  const id = await s.begin();
  s.triple();
  const first = finishing(s, id);
  await held(s.project);
  await first.hears('Still running');
  await first.cancel(TIMED_OUT);
  const repeat = finishing(s, id);
  await repeat.hears('Joined');
  release(s.project);
  expect(await repeat.result).toBeDefined();
  expect(runs(s.project)).toBe(1);
});

test.each([
  { seconds: 121, suite: COUNT, role: 'terminal', said: /is closed/ },
  { seconds: 121, suite: 'exit 3', role: 'work', said: /exit code 3/ },
  { seconds: 121, suite: COUNT, hooks: { flow_gate: false, auto_progress: false }, role: 'work', said: /^$/ },
  { seconds: 0, suite: COUNT, role: 'work', said: /^$/ },
])(
  'a call from Claude Code of $seconds s leaves the parent in $role',
  async ({ seconds, suite, hooks, role, said }) => {
    const config = {
      checks: { test: `echo ${seconds * 1000} > "$HOME/skew"`, suite },
      work_item_schemas: { task: { checks: ['test'] }, feature: { checks: ['suite'] } },
      hooks,
    };
    const s = await serve(JSON.stringify(config), { env: SKEWED, name: 'claude-code' });
    const parentId = await s.create({ type: 'feature' });
    const itemId = await s.create({ type: 'task', parentId });
    const { cascadeFollowUp = [] } = await s.call('advance_item', { itemId, trigger: 'complete' });
    expect(cascadeFollowUp.join('\n')).toMatch(said);
    expect((await s.get(parentId)).role).toBe(role);
  },
);
