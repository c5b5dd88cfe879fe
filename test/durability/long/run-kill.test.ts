import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { taskorch } from '../../support/cli.ts';
import { runConfig, runProject, WORK } from '../../support/run-project.ts';
import { seeded } from '../kill-rounds.ts';

const KILLS = 50;
const FLAGS = ['--parallel', '3', '--max-attempts', '10'];

/**
 * A kill at a random time after the start would nearly always hit the start-up, and hardly ever a merge. So all that
 * the runner starts tells its phase, and a kill follows a randomly chosen one of these after a random delay.
 */
const PHASES = ['git', 'worktree', 'setup', 'work', 'review', 'check', 'commit', 'moving', 'moved', 'removing'];
const tell = (phase: string) => `echo ${phase} >> "$HOME/../desk/phases"`;
/** Stays in a phase for long enough to be killed in it. */
const linger = (phase: string) => `${tell(phase)}; [ ! -e "$HOME/../desk/marks/${phase}" ] || sleep 0.05`;

const REAL_GIT = execFileSync('sh', ['-c', 'command -v git'], { encoding: 'utf8' }).trim();
const gitOf = (branch: string) => `#!/bin/sh
case "$*" in
  *"worktree add"*) ${tell('worktree')} ;;
  *"update-ref -d"*) ${linger('removing')} ;;
  *update-ref*"refs/heads/${branch} "?*" "?*) ${linger('moving')}; '${REAL_GIT}' "$@" || exit; ${linger('moved')}; exit ;;
  *) ${tell('git')} ;;
esac
exec '${REAL_GIT}' "$@"
`;

const config = runConfig(
  '',
  `worktree_setup: sh setup.sh
work_item_schemas:
  reviewed: { notes: [{ key: verdict, role: review, required: true, independent: true, verdict: true }] }`,
);

const TASKS = [
  { ref: 'plain' },
  { ref: 'left' },
  { ref: 'right' },
  { ref: 'reviewed', type: 'reviewed' },
  { ref: 'mended', after: ['plain'] },
  { ref: 'part', tags: 'test-first' },
  { ref: 'red', parentRef: 'part' },
  { ref: 'green', parentRef: 'part', after: ['red'] },
  { ref: 'last', type: 'reviewed', after: ['left', 'right', 'green'] },
];
const LEAVES = TASKS.map(({ ref }) => ref).filter((ref) => ref !== 'part');

/** Each may be started any number of times, and none of them trusts that the one before it got to its end. */
const agent = (work: string) => `sleep 600 & watch_pid $!; ${linger('work')}; ${work}`;
const SHARES = `${WORK}; { grep -x '[a-z]*' shared.txt; echo $REF; } | awk '!seen[$0]++' > "$DESK/$$"; mv "$DESK/$$" shared.txt`;
const agents = {
  any: agent(WORK),
  left: agent(SHARES),
  right: agent(SHARES),
  mended: [agent('echo broken > mended.txt'), agent(WORK)],
  red: agent(`${WORK}; echo 'test -f green.txt' > tests/green.sh`),
  'any.review': `${linger('review')}; note verdict "Pass. It does what the task asks."`,
};

async function plan() {
  const files = {
    '.gitignore': 'installed\n',
    'setup.sh': `${linger('setup')}; : > installed\n`,
    'tests/installed.sh': `[ -e .git ] || exit 0\n${linger('check')}; test -f installed\n`,
  };
  const p = await runProject({ config, files, tasks: TASKS, agents });
  const executable = (file: string, text: string) =>
    writeFileSync(path.join(p.project.dir, file), text, { mode: 0o755 });
  executable('../bin/git', gitOf(p.branch()));
  executable('.git/hooks/pre-commit', `#!/bin/sh\n${linger('commit')}\n`);
  return p;
}

/** Kills the runner, alone or with its group, in that phase. Gives how it ended if it got to its end first. */
async function killIn(p, phase: string, random: () => number) {
  const [nth, delay, withGroup] = [phase === 'git' ? random() * 60 : 0, random() * 30, random() < 0.5];
  writeFileSync(path.join(p.desk, 'phases'), '');
  p.mark(phase);
  const { child, ended } = p.start(FLAGS);
  const running = () => child.exitCode === null && child.signalCode === null;
  const told = () =>
    p
      .read('phases')
      .split('\n')
      .filter((line) => line === phase);
  while (running() && told().length <= Math.floor(nth)) await sleep(3);
  await sleep(delay);
  if (running()) process.kill(withGroup ? -child.pid : child.pid, 'SIGKILL');
  const outcome = await ended;
  rmSync(path.join(p.desk, 'marks', phase));
  return child.signalCode ? undefined : outcome;
}

async function expectWhole(p, outcome, story: string) {
  const why = `after kills in ${story}\n${outcome.text}`;
  expect(outcome.code, why).toBe(0);
  const store = await p.store();
  expect(new Set(Object.values(store.roles)), why).toEqual(new Set(['done']));
  expect(
    p
      .merged()
      .filter((ref) => ref !== 'part')
      .sort(),
    why,
  ).toEqual(LEAVES.toSorted());
  expect(p.commits(), why).toHaveLength(LEAVES.length - 1);
  for (const ref of LEAVES) {
    expect(p.show(`${ref}.txt`), why).toBe(ref);
    expect(store.steps(ref, 'merged'), `${ref} ${why}`).toHaveLength(1);
  }
  expect(p.show('shared.txt').split('\n').sort(), why).toEqual(['left', 'one', 'right', 'three', 'two']);
  expect([p.redCommits(), p.leftovers(), store.claimed], why).toEqual([[], [], []]);
  expect(p.project.git('status', '--porcelain'), why).toBe('');
  p.project.git('fsck', '--no-dangling');
}

const doctorsFindings = async (p) =>
  JSON.parse((await taskorch(p.project, ['doctor', '--json'])).stdout).checks.filter(({ status }) => status !== 'ok');

/** Kills a runner in each of these phases in turn, over as many plans as that takes. */
async function killInEach(phases: string[], random: () => number) {
  while (phases.length) {
    const p = await plan();
    const findings = await doctorsFindings(p);
    const story: string[] = [];
    let outcome: Awaited<ReturnType<typeof p.run>> | undefined;
    while (!outcome && phases.length) {
      outcome = await killIn(p, phases[0], random);
      if (outcome) break;
      story.push(phases.shift());
      // Also in between, the branch holds nothing twice, and all that the store calls done.
      const { roles } = await p.store();
      const merged = p.merged();
      const lacked = LEAVES.filter((ref) => roles[ref] === 'done' && !merged.includes(ref));
      expect(
        lacked.filter((ref) => roles.part === 'done' || !['red', 'green'].includes(ref)),
        story.join(),
      ).toEqual([]);
      expect(new Set(merged).size, story.join()).toBe(merged.length);
    }
    expect(story, `A whole run never told of the phase ${phases[0]}\n${outcome?.text}`).not.toEqual([]);
    await expectWhole(p, outcome ?? (await p.run(...FLAGS)), story.join(', '));
    expect(await doctorsFindings(p)).toEqual(findings);
  }
}

test(`${KILLS} kills of the runner lose no task, merge none twice and leave nothing over`, async () => {
  const seed = Number(process.env.FUZZ_SEED ?? 20_240_917);
  const random = seeded(seed);
  const phases = Array.from({ length: KILLS }, (_, at) => ({ phase: PHASES[at % PHASES.length], order: random() }))
    .sort((a, b) => a.order - b.order)
    .map(({ phase }) => phase);
  await killInEach(phases, random);
});
