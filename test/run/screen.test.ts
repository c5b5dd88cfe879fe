import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { hostname } from 'node:os';
import { PassThrough } from 'node:stream';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { pathless } from '../../plugin/features/report/pathless.ts';
import type { Activity, RunRecord } from '../../plugin/rules/model/run.ts';
import { UNSAFE } from '../../plugin/rules/text/printable.ts';
import { runSummary } from '../../plugin/ways-in/cli/pages/run-summary.ts';
import { columns } from '../../plugin/ways-in/terminal/fold.ts';
import { liveLines } from '../../plugin/ways-in/terminal/run-lines.ts';
import { watchRun } from '../../plugin/ways-in/terminal/run-screen.ts';
import { isLive, startOfProcess } from '../../plugin/work/standing/runs.ts';

const HOSTILE = 'One\x1b[2J\x9b1A\r\nline \u202eevil';
const TITLES = ['Add the parser', HOSTILE, '日本語のとても長い題名'.repeat(9), '👩‍👩‍👧 🇩🇪 e\u0301', 'x'.repeat(50_000)];

const activity = (title: string, at: number): Activity => ({
  itemId: `0000000${at}`,
  title,
  phase: at ? 'rate-limited' : 'working',
  attempt: at + 1,
  since: 0,
  cost: at ? undefined : 0.42,
});

const RECORD: RunRecord = {
  scope: 'abcd1234',
  branch: 'taskorch/abcd1234',
  base: 'f'.repeat(40),
  agent: 'claude',
  startedAt: 0,
  cost: 1.5,
  progress: { done: 3, total: 12 },
  active: TITLES.map(activity),
  blocked: [],
  waiting: [],
};

function watched(size: object) {
  vi.useFakeTimers({ now: 65_000 });
  const writes: string[] = [];
  const stream = Object.assign(new PassThrough(), size, { write: (text: string) => writes.push(text) > 0 });
  const watcher = watchRun(stream);
  onTestFinished(watcher.close);
  return { writes, stream, watcher };
}

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

test('the live lines fit every size, keep the count in sight, and hold nothing unsafe', () => {
  for (const width of [1, 2, 5, 9, 10, 11, 20, 27, 33, 40, 59, 79, 120])
    for (const height of [1, 2, 3, 5, 6, 7, 40]) {
      const lines = liveLines(RECORD, width, height, 65_000);
      expect(lines.length).toBeLessThanOrEqual(height);
      expect(lines.filter((line) => columns(line) > width || line.includes('\n') || line.match(UNSAFE))).toEqual([]);
      if (width > 9) expect(lines.at(-1)).toContain('3/12 done');
    }
  expect(liveLines(RECORD, 79, 24, 65_000)[1]).toMatch(/^00000000 {2}Add the parser +working +1m 05s {2}\$0\.42$/);
  expect(liveLines(RECORD, 79, 4, 65_000)[2]).toBe('… 3 more');
});

test('a terminal is redrawn four times a second at most, erases what a resize wrapped, and is left as it was', () => {
  vi.stubEnv('TERM', 'xterm');
  vi.stubEnv('NO_COLOR', '1');
  const { writes, stream, watcher } = watched({ isTTY: true, columns: 80, rows: 24 });
  for (let n = 0; n < 1000; n++) {
    watcher.update({ ...RECORD, active: [activity(TITLES[4], 0)] });
    watcher.event({ at: 0, kind: 'info', text: `event ${n}` });
    vi.advanceTimersByTime(1);
  }
  expect(writes).toHaveLength(4);
  expect(writes.join('').match(/event \d+\n/g)).toHaveLength(1000);
  expect(writes[1].startsWith('\r\x1b[3A')).toBe(true);
  Object.assign(stream, { columns: 30 });
  watcher.event({ at: 0, kind: 'done', text: 'last' });
  watcher.close();
  expect(writes[4].startsWith('\r\x1b[6A')).toBe(true);
  expect(writes[4]).toMatch(/ last\n$/);
  for (const write of writes) {
    expect(write).not.toMatch(/\[\?25l|\[\d+m/);
    expect(write.includes('[?7l')).toBe(write.includes('[?7h'));
  }
});

test.each([
  ['a pipe', {}, 'xterm'],
  ['a dumb terminal', { isTTY: true }, 'dumb'],
])('%s gets one plain line an event', (_, size, term) => {
  vi.stubEnv('TERM', term);
  const { writes, watcher } = watched(size);
  watcher.update(RECORD);
  watcher.event({ at: 0, kind: 'blocked', itemId: 'abcd1234', text: HOSTILE });
  vi.advanceTimersByTime(5000);
  watcher.close();
  expect(writes).toEqual([expect.stringMatching(/^[\d:]{8} blocked abcd1234 One�\[2J�1A line �evil\n$/)]);
});

test('the summary says how it stands and what to do, and offers only commands that have a use', () => {
  const command = (...args: string[]) => `t ${args.join(' ')}`;
  const summary = (fields: Partial<RunRecord>, remaining = []) =>
    runSummary({ ...RECORD, endedAt: 65_000, ...fields }, command, { done: [], remaining }).join('\n');
  const text = summary(
    {
      stoppedBy: 'max-cost',
      stopReason: 'Raise it.',
      blocked: [{ itemId: 'b', title: HOSTILE, why: HOSTILE, branch: 'taskorch/abcd1234-b' }],
      waiting: [{ itemId: 'w', title: 'Ship', why: 'It needs an approval.', fix: ['approve', 'w'] }],
    },
    Array.from({ length: 13 }, (_, at) => ({ itemId: `r${at}`, title: 'Later' })),
  );
  expect(text.match(UNSAFE)).toBeNull();
  for (const part of ['Remaining (13)', '… 3 more', 'on taskorch/abcd1234-b', 'to decide: t approve w'])
    expect(text).toContain(part);
  expect(text.split('\n').slice(-5)).toEqual([
    '3 of 12 tasks done on taskorch/abcd1234, after 1m 05s. It has cost $1.50.',
    'Stopped by --max-cost. Raise it.',
    'Report     t report abcd1234',
    'Merge      git merge taskorch/abcd1234',
    'Run again  t run abcd1234',
  ]);
  expect(summary({ stoppedBy: 'setup', stopReason: 'It failed.\nnot ok 1\nno pad' })).toContain(
    'It failed.\n  not ok 1\n  no pad\n',
  );
  const [parent, task] = [
    { itemId: 'p', title: 'Phase', isParent: true },
    { itemId: 't', title: 'Task' },
  ];
  expect(summary({}, [parent, task])).toMatch(/Remaining \(1\)\nt +Task/);
  expect(summary({}, [parent])).toMatch(/Remaining \(1\)\np +Phase/);
  expect(summary({ progress: { done: 2, total: 2 } })).not.toContain('Run again');
  expect(summary({ progress: { done: 0, total: 2 } })).not.toContain('git merge');
});

test('a run lives as long as its own process, or on another machine until it falls silent', async () => {
  const child = spawn(process.execPath, ['-e', 'process.stdin.resume()']);
  onTestFinished(() => void child.kill('SIGKILL'));
  const owner = { token: 't', pid: child.pid, host: hostname(), startedAt: startOfProcess(child.pid), seenAt: 0 };
  const lives = (fields: object, now: number) => isLive({ owner: { ...owner, ...fields } }, now);
  const LATER = 3_600_000;
  expect([lives({}, 0), lives({}, LATER), lives({ startedAt: 'another process' }, 0)]).toEqual([true, true, false]);
  expect([lives({ startedAt: undefined }, 0), lives({ startedAt: undefined }, LATER)]).toEqual([true, false]);
  child.kill('SIGKILL');
  await once(child, 'exit');
  expect([lives({}, 0), isLive({}, 0)]).toEqual([false, false]);
  expect([lives({ host: 'elsewhere' }, 60_000), lives({ host: 'elsewhere' }, LATER)]).toEqual([true, false]);
});

test.each([
  ['failed at /home/ann/shop/a.ts:3', 'failed at (local path)'],
  ["Run cd '/a b/c' && TASKORCH_DB=/a/d node /a/plugin/launcher.cjs trust.", 'Run taskorch trust.'],
  ["Run node '/a b/plugin/launcher.cjs' refill", 'Run taskorch refill'],
  ['src/a/b.ts, 3/12, taskorch/ab-cd, and/or https://example.com/a/b', undefined],
])('local paths are cut from %s', (text, expected) => {
  expect(pathless(text)).toBe(expected ?? text);
});
