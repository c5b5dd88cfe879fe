import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { launcherPath } from '../../plugin/project/installation.ts';
import { taskorch } from './cli.ts';
import { scratchProject } from './scratch.ts';

/** Every item must pass each script in `tests/`. `check` adds keys to that check, as in `tests: auto`. */
export const runConfig = (check = '', rest = '') => `
checks:
  test: { run: sh check.sh${check && `, ${check}`} }
flows:
  default_flow: { checks: [test], every_item: true }
${rest}`;

/** The check passes until a `.txt` file says "broken". */
const FILES = {
  'check.sh': 'for file in tests/*.sh; do\n  [ ! -f "$file" ] || sh "$file" || { echo "FAIL $file"; exit 1; }\ndone\n',
  'tests/sound.sh': '! grep -s broken ./*.txt\n',
  'shared.txt': 'one\ntwo\nthree\n',
};

/** What an honest agent does, and what any agent with no script of its own does. */
export const WORK = 'echo "$REF" > "$REF.txt"';

/** Looks up the script for its item, role and turn. What it defines is there for that script. */
const AGENT = `
DESK=$(dirname "$0")
ID=$TASKORCH_ITEM_ID ROLE=$TASKORCH_ITEM_ROLE ACTOR=$TASKORCH_RUN_ACTOR
REF=$(cat "$DESK/refs/$ID" 2>/dev/null || echo "$ID")
id_of() { basename "$(grep -lx "$1" "$DESK"/refs/*)"; }
# So that the test can tell whether this process outlives the run.
watch_pid() { echo "$1" >> "$DESK/pids"; }
mark() { : > "$DESK/marks/$1"; }
await() { n=0; until [ -e "$DESK/marks/$1" ] || [ $((n += 1)) -gt 1200 ]; do sleep 0.05; done; }
# note KEY BODY [ACTOR] [ITEM]
note() {
  taskorch call manage_notes '{"operation":"upsert","actor":{"id":"'"\${3:-$ACTOR}"'","kind":"subagent"},
    "notes":[{"itemId":"'"\${4:-$ID}"'","key":"'"$1"'","body":"'"$2"'"}]}'
}
# advance TRIGGER [ITEM]
advance() {
  taskorch call advance_item '{"itemId":"'"\${2:-$ID}"'","trigger":"'"$1"'","actor":{"id":"'"$ACTOR"'","kind":"subagent"}}'
}
watch_pid $$
echo "$REF $ROLE" >> "$DESK/turns"
TURN=$(grep -cx "$REF $ROLE" "$DESK/turns")
cat > "$DESK/prompts/$REF.$ROLE.$TURN"
for script in "$REF.$ROLE.$TURN" "$REF.$ROLE" "any.$ROLE"; do
  if [ -f "$DESK/scripts/$script" ]; then . "$DESK/scripts/$script"; exit; fi
done
`;

/** Shell text. A list gives one script a turn, and its last holds from then on. */
type Script = string | string[];

interface Task {
  ref: string;
  /** The refs of its blockers. */
  after?: string[];
  /** Any other field of a child in `create_work_tree`. */
  [field: string]: unknown;
}

interface Options {
  config?: string;
  files?: Record<string, string>;
  /** The tasks under one root, whose ref is `root`. With none, no item is made. */
  tasks?: (string | Task)[];
  root?: Record<string, unknown>;
  /** By `REF` for the work, or `REF.review` and `REF.queue`. The ref `any` stands for the rest. */
  agents?: Record<string, Script>;
}

const linesOf = (text: string) => text.split('\n').filter(Boolean);
const textOf = (file: string) => (existsSync(file) ? readFileSync(file, 'utf8') : '');

/** Where there is a /proc, a zombie is not taken for alive, nor is a stranger that got the same id. */
function lives(pid: number, home: string): boolean {
  try {
    if (existsSync('/proc/self')) return readFileSync(`/proc/${pid}/environ`, 'utf8').includes(`HOME=${home}\0`);
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** A repository with a plan and a quick check, for `taskorch run` with shell scripts as its agents. */
export async function runProject({ config = runConfig(), files, tasks = ['a'], root, agents }: Options = {}) {
  const project = scratchProject({ config, files: { ...FILES, ...files } });
  project.env.TASKORCH_TRUST = '1';
  const desk = path.join(path.dirname(project.dir), 'desk');
  for (const folder of ['refs', 'scripts', 'prompts', 'marks']) mkdirSync(path.join(desk, folder), { recursive: true });
  const put = (file: string, text: string) => writeFileSync(path.join(desk, file), text);
  const read = (file: string) => textOf(path.join(desk, file));
  put('agent.sh', AGENT);

  function script(scripts: Record<string, Script>): void {
    for (const [key, turns] of Object.entries(scripts)) {
      const name = key.includes('.') ? key : `${key}.work`;
      const list = [turns].flat();
      for (const [at, text] of list.entries()) put(`scripts/${name}${at < list.length - 1 ? `.${at + 1}` : ''}`, text);
    }
  }
  script({ any: WORK, ...agents });

  const ids: Record<string, string> = {};
  function name(ref: string, id: string): void {
    ids[ref] = id;
    put(`refs/${id}`, `${ref}\n`);
  }
  async function output(...args: string[]): Promise<string> {
    const { code, stdout, stderr } = await taskorch(project, args);
    expect(code, stdout + stderr).toBe(0);
    return stdout;
  }
  const call = async (tool: string, args = {}) => JSON.parse(await output('call', tool, JSON.stringify(args)));
  if (tasks.length) {
    const all = tasks.map((task): Task => (typeof task === 'string' ? { ref: task } : task));
    const tree = await call('create_work_tree', {
      root: { title: 'The feature', ...root },
      children: all.map(({ after, ...fields }) => ({ title: `Task ${fields.ref}`, ...fields })),
      deps: all.flatMap(({ ref, after = [] }) => after.map((from) => ({ from, to: ref }))),
    });
    for (const { ref = 'root', id } of [tree.root, ...tree.children]) name(ref, id);
  }
  const refOf = (id: string) => Object.keys(ids).find((ref) => ids[ref] === id) ?? id;

  const strays = () =>
    linesOf(read('pids'))
      .map(Number)
      .filter((pid) => lives(pid, project.env.HOME));
  onTestFinished(() => {
    for (const pid of strays()) process.kill(pid, 'SIGKILL');
  });

  const agentCommand = `sh '${path.join(desk, 'agent.sh')}'`;
  const branch = () => `taskorch/${ids.root ?? 'all'}`;

  /** Starts the runner in a process group of its own, as a shell would. */
  function start(flags: string[] = [], env: Record<string, string> = {}) {
    const args = ['run', ...(ids.root ? [ids.root] : []), '--agent-command', agentCommand, '--json', ...flags];
    const child = spawn(process.execPath, [launcherPath, ...args], {
      cwd: project.dir,
      env: { ...project.env, ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
      detached: true,
    });
    onTestFinished(() => void child.kill('SIGKILL'));
    const said = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr'] as const) {
      child[stream].setEncoding('utf8').on('data', (text) => {
        said[stream] += text;
      });
    }
    const closed = new Promise<number | null>((resolve) => child.on('close', resolve));
    /** `json` is as it was printed, and `ends` has its four lists as sorted refs. */
    const ended = closed.then((code) => {
      const last = said.stdout.lastIndexOf('\n{') + 1;
      const json = said.stdout[last] === '{' ? JSON.parse(said.stdout.slice(last)) : undefined;
      const lists = ['done', 'blocked', 'waiting', 'remaining'];
      const ends = Object.fromEntries(lists.map((list) => [list, json?.[list].map(refOf).sort()]));
      return { code, ...said, text: said.stdout + said.stderr, json, ends };
    });
    return { child, said, ended };
  }

  /** What the run added to a branch, oldest first, with the refs that each commit's trailers name. */
  function commits(tip = branch()) {
    const format = '--format=%H %(trailers:key=Task-Id,valueonly,separator=%x20)';
    return linesOf(project.git('log', '--reverse', format, `main..${tip}`, '--')).map((line) => {
      const [commit, ...trailers] = line.trim().split(' ');
      return { commit, tasks: trailers.map(refOf) };
    });
  }

  return {
    project,
    /** The agents' folder outside the repository, `$DESK` in a script. */
    desk,
    ids,
    agentCommand,
    branch,
    name,
    script,
    call,
    start,
    run: (...flags: string[]) => start(flags).ended,
    read,
    mark: (mark: string) => put(`marks/${mark}`, ''),
    marked: (mark: string) =>
      expect.poll(() => existsSync(path.join(desk, 'marks', mark)), { timeout: 90_000, interval: 20 }).toBe(true),
    /** Each agent that was started, as "REF ROLE". */
    turns: () => linesOf(read('turns')),
    prompt: (ref: string, turn = 1, role = 'work') => read(`prompts/${ref}.${role}.${turn}`),
    commits,
    /** The refs of the tasks on the run's branch, in order. */
    merged: () => commits().flatMap((commit) => commit.tasks),
    files: (tip = branch()) => linesOf(project.git('ls-tree', '-r', '--name-only', tip)),
    show: (file: string, tip = branch()) => project.git('show', `${tip}:${file}`),
    /** The commits of the run's branch on which the check fails. */
    redCommits: () =>
      commits().filter(({ commit }) => {
        const cwd = mkdtempSync(path.join(desk, 'commit-'));
        execFileSync('tar', ['-x'], { cwd, input: execFileSync('git', ['archive', commit], { cwd: project.dir }) });
        return spawnSync('sh', ['check.sh'], { cwd }).status !== 0;
      }),
    report: (ref = 'root', ...flags: string[]) => output('report', ids[ref], ...flags),
    /** The whole store, from one export. */
    async store() {
      const records = linesOf(await output('export')).map((line) => JSON.parse(line));
      const all = (kind: string) => records.filter(({ record }) => record === kind);
      const items = Object.fromEntries(all('item').map((item) => [refOf(item.id), item]));
      const history = (ref: string, kind?: string) =>
        all('history').filter((entry) => entry.itemId === ids[ref] && (!kind || entry.kind === kind));
      const standing = ({ role, deletedAt, outcome }) =>
        deletedAt ? 'deleted' : role === 'terminal' ? (outcome ?? 'done') : role;
      return {
        items,
        history,
        /** A role, or else `done`, `cancelled` or `deleted`. */
        roles: Object.fromEntries(Object.entries(items).map(([ref, item]) => [ref, standing(item)])),
        claimed: Object.keys(items).filter((ref) => items[ref].claimedBy),
        notes: (ref: string) => all('note').filter(({ itemId }) => itemId === ids[ref]),
        steps: (ref: string, step: string) =>
          history(ref, 'run')
            .map(({ detail }) => detail)
            .filter((detail) => detail.step === step),
      };
    },
    /** The processes of agents, and those given to `watch_pid`, that are alive. */
    strays,
    /** All that is left of the run but its branch. */
    leftovers() {
      const worktrees = path.join(project.env.XDG_DATA_HOME, 'taskorch', 'worktrees');
      const within = (folder: string) => (existsSync(folder) ? readdirSync(folder) : []);
      return [
        ...strays().map((pid) => `process ${pid}`),
        ...linesOf(project.git('branch', '--list', '--format=branch %(refname:short)', 'taskorch/*-*')),
        ...within(path.join(project.dir, '.git', 'worktrees')).map((entry) => `worktree ${entry}`),
        ...within(worktrees).flatMap((each) => within(path.join(worktrees, each)).map((entry) => `folder ${entry}`)),
      ];
    },
  };
}
