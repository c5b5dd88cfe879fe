import { execFileSync, spawnSync } from 'node:child_process';
import path from 'node:path';
import { expect, test } from 'vitest';
import { runProject, WORK } from '../../support/run-project.ts';
import { branchOf, expectTruth } from './truth.ts';

const endings = (store, ref: string) => store.steps(ref, 'attempt').map(({ ending }) => ending);
const hasSetsid = spawnSync('setsid', ['true']).status === 0;

test('an agent that hangs is ended at --item-minutes, and is not taken for rate-limited', async () => {
  const p = await runProject({
    tasks: ['deaf', 'honest'],
    agents: {
      deaf: `trap '' TERM INT HUP; echo "Adding a rate limit: 429 Too Many Requests"; echo broken > half.txt
             sleep 600 & watch_pid $!; wait`,
    },
  });

  const outcome = await p.run('--item-minutes', '0.05', '--max-attempts', '1', '--parallel', '2');

  const { store, report } = await expectTruth(p, outcome, { done: ['honest'], blocked: ['deaf'] });
  expect(endings(store, 'deaf')).toEqual(['timed-out']);
  for (const text of [outcome.text, report]) expect(text).toMatch(/--item-minutes/);
  expect(p.show('half.txt', branchOf(p, 'deaf'))).toBe('broken');
});

test('a crash spends an attempt, and the gates judge what the agent left', async () => {
  const p = await runProject({
    tasks: ['always', 'late', 'once'],
    agents: {
      always: 'echo "broken $TURN" > always.txt; echo "Out of memory" >&2; kill -9 $$',
      late: `${WORK}; exit 70`,
      once: ['exit 3', WORK],
    },
  });

  const { store } = await expectTruth(p, await p.run('--parallel', '3'), {
    done: ['late', 'once'],
    blocked: ['always'],
  });

  expect(endings(store, 'always')).toEqual(['crashed', 'crashed', 'crashed']);
  expect(endings(store, 'late')).toEqual(['crashed']);
  expect(endings(store, 'once')).toEqual(['crashed', 'exited']);
});

test('an agent that prints 1 GB costs the runner little memory and little disk', async () => {
  // Half of it has lines, and half is one line on stderr.
  const flood = `yes "a line of an agent's output, over and over" | head -c 536870912; head -c 536870912 /dev/zero >&2`;
  const p = await runProject({ agents: { a: `${flood}; ${WORK}; mark printed; await measured` } });
  const megabytes = (command: string, ...args: string[]) =>
    Number.parseInt(execFileSync(command, args, { encoding: 'utf8' }), 10) / 1024;

  const { child, ended } = p.start();
  let memory = 0;
  const watch = setInterval(() => {
    memory = Math.max(memory, megabytes('ps', '-o', 'rss=', '-p', String(child.pid)));
  }, 200);
  await p.marked('printed').finally(() => clearInterval(watch));
  const disk = megabytes('du', '-sk', path.dirname(p.project.dir));
  p.mark('measured');
  const outcome = await ended;

  const { store } = await expectTruth(p, outcome, { done: ['a'] });
  expect(memory).toBeGreaterThan(0);
  expect(memory).toBeLessThan(400);
  expect(disk).toBeLessThan(64);
  expect(outcome.text.length).toBeLessThan(20_000);
  expect(store.steps('a', 'attempt')).toMatchObject([{ ending: 'exited', transcript: expect.any(String) }]);
});

test('the children that an agent leaves are ended before its work is judged', async () => {
  const sleeper = `sh -c 'echo $$ >> "$0/pids"; : > "$0/marks/$1"; exec sleep 600' "$DESK" "$REF"`;
  const agents = {
    plain: `${sleeper} > /dev/null 2>&1 &`,
    piped: `${sleeper} &`,
    deaf: `(trap '' TERM INT HUP; ${sleeper}) &`,
    ...(hasSetsid && { quiet: `setsid ${sleeper} > /dev/null 2>&1 &`, session: `setsid ${sleeper} &` }),
    writer: '(while :; do date +%N >> writer.txt; mark writer; sleep 0.02; done) & watch_pid $!',
  };
  const tasks = Object.keys(agents).sort();
  const p = await runProject({
    tasks,
    agents: Object.fromEntries(Object.entries(agents).map(([ref, leave]) => [ref, `${WORK}\n${leave}\nawait $REF`])),
  });

  const { store } = await expectTruth(p, await p.run('--parallel', '3'), { done: tasks });

  for (const ref of tasks) expect(endings(store, ref), ref).toEqual(['exited']);
});
