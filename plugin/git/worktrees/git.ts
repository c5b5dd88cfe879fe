/** Git as a run uses it: on the repository's real objects and refs, with nobody there to answer a question. */
import { execFile } from 'node:child_process';
import { rmSync, statSync } from 'node:fs';
import { devNull } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { excerptOf } from '../../rules/output/excerpt.ts';
import { conflict } from '../../rules/text/fault.ts';
import { gitEnvironment, WATCHFUL, withSettings } from '../run-git.ts';

/** Long enough to check out a very large repository. */
const TIMEOUT_MS = 10 * 60_000;
/** How long a git that outlived its runner is given to finish. */
const LOCK_MS = 3000;

/** Nothing that the person's checkout shares may be tidied, or learn from a run. */
export const NO_UPKEEP = withSettings('gc.auto=0', 'maintenance.auto=false', 'rerere.enabled=false');

const PLAIN = withSettings(
  `core.hooksPath=${devNull}`,
  'core.sparseCheckout=false',
  'core.splitIndex=false',
  'core.safecrlf=false',
  'submodule.recurse=false',
);

interface Options {
  input?: string | Buffer;
  env?: Record<string, string>;
  /** Exit code 1 is an answer. */
  mayRefuse?: boolean;
}

/** Its output is raw, as paths are in a snapshot. */
export function runGit(
  cwd: string,
  args: string[],
  { input = '', env: added, mayRefuse }: Options = {},
): Promise<{ ok: boolean; output: string }> {
  const env = { ...gitEnvironment(), GIT_TERMINAL_PROMPT: '0', GIT_OPTIONAL_LOCKS: '0', ...added };
  const options = { cwd, env, encoding: 'buffer', maxBuffer: 2 ** 30, timeout: TIMEOUT_MS, windowsHide: true } as const;
  return new Promise((resolve, reject) => {
    const child = execFile('git', [...WATCHFUL, ...NO_UPKEEP, ...PLAIN, ...args], options, (error, stdout, stderr) => {
      if (!error || (mayRefuse && error.code === 1))
        return resolve({ ok: !error, output: stdout.toString('latin1').replace(/\n$/, '') });
      const command = args.find((arg) => /^[a-z][a-z-]*$/.test(arg));
      const cause = excerptOf(`${stderr}`.trim() || `${stdout}`.trim() || error.message, 2000);
      reject(conflict(`git ${command} failed in ${cwd}. Fix the cause and try again.\n${cause}`));
    });
    child.stdin?.on('error', () => {}).end(input);
  });
}

export const git = async (cwd: string, args: string[], options?: Options): Promise<string> =>
  (await runGit(cwd, args, options)).output;

/** Only for locks on what a run alone writes. Git leaves one behind when it is killed. */
export async function clearLock(lock: string): Promise<void> {
  const began = Date.now();
  for (;;) {
    let age: number;
    try {
      age = Date.now() - statSync(lock).mtimeMs;
    } catch {
      return;
    }
    if (Math.max(age, Date.now() - began) > LOCK_MS) return rmSync(lock, { force: true });
    await sleep(20);
  }
}

let last: Promise<unknown> = Promise.resolve();

/** Git fails when it reads the list of worktrees while another git is half way through changing it. */
export function inTurn<T>(work: () => Promise<T>): Promise<T> {
  const result = last.then(work);
  last = result.catch(() => {});
  return result;
}
