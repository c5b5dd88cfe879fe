import { execFile, execFileSync } from 'node:child_process';
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { figure, median, type Row, range } from './figures.ts';
import { LAUNCHER, scratch } from './project.ts';

const RUNS = 3;
const TASKS = 24;
const [SLEEPERS, SLEEP_SECONDS] = [8, 10];
const PLAN = 'specs/001-parts/tasks.md';
const CONFIG = `checks: { test: exit 0 }
flows:
  default_flow: { checks: [test], every_item: true }
`;
const WRITE_A_FILE = 'echo built > "$TASKORCH_ITEM_ID.txt"';

interface Setting {
  tasks: number;
  parallel?: number;
  agent?: string;
  /** Has git log each of its processes, which slows it. */
  traced?: boolean;
}

/** One whole `taskorch run` of a tracked plan, in a new repository. Throws unless each task got its commit. */
async function runPlan({ tasks, parallel = 1, agent = WRITE_A_FILE, traced }: Setting) {
  const project = scratch();
  const lines = range(tasks).map((n) => `- [ ] T${String(n).padStart(3, '0')} [P] Build part ${n}\n`);
  project.write('.taskorchestrator/config.yaml', CONFIG);
  project.write(PLAN, `# Tasks: Parts\n\n${lines.join('')}`);
  project.commit();
  const env = { ...project.env, TASKORCH_REBUILD: 'off', TASKORCH_TRUST: '1' };
  const options = { cwd: project.dir, env, encoding: 'utf8' } as const;
  execFileSync(process.execPath, [LAUNCHER, 'import', PLAN, '--track'], options);
  const [settings, trace] = [join(env.HOME, '.gitconfig'), join(env.HOME, 'git.log')];
  appendFileSync(settings, '[user]\nname = Bench\nemail = bench@example.com\n');
  if (traced) appendFileSync(settings, `[trace2]\neventTarget = "${trace}"\n`);

  const args = [LAUNCHER, 'run', '--agent-command', agent, '--parallel', String(parallel), '--json'];
  const began = performance.now();
  const running = promisify(execFile)(process.execPath, args, options);
  const stop = () => running.child.kill();
  process.prependListener('exit', stop);
  const { stdout } = await running.finally(() => process.off('exit', stop));
  const seconds = (performance.now() - began) / 1000;
  const gitProcesses = traced ? readFileSync(trace, 'utf8').split('"event":"start"').length - 1 : 0;

  const { branch } = JSON.parse(stdout);
  const commits = Number(execFileSync('git', ['rev-list', '--count', `HEAD..${branch}`], options));
  if (commits !== tasks) throw new Error(`${tasks} tasks made ${commits} commits on ${branch}.`);
  return { seconds, gitProcesses };
}

async function secondsOf(setting: Setting): Promise<number> {
  const times: number[] = [];
  while (times.length < RUNS) times.push((await runPlan(setting)).seconds);
  return median(times);
}

const underRow = (what: string, seconds: number, limit: number): Row => ({
  what,
  measured: `${figure(seconds)} s`,
  target: `under ${limit}`,
  met: seconds < limit,
});

export async function measureRun(): Promise<Row[]> {
  const sleeping = { tasks: SLEEPERS, parallel: SLEEPERS, agent: `sleep ${SLEEP_SECONDS}; ${WRITE_A_FILE}` };
  const { gitProcesses } = await runPlan({ tasks: TASKS, traced: true });
  return [
    underRow("run: the runner's own time for a task", (await secondsOf({ tasks: TASKS })) / TASKS, 1),
    { what: 'run: git processes for a task', measured: figure(gitProcesses / TASKS) },
    underRow(`run: ${SLEEPERS} agents that each sleep ${SLEEP_SECONDS} s`, await secondsOf(sleeping), 20),
  ];
}
