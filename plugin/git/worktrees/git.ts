/** Git as a run uses it: on the repository's real objects and refs, with nobody there to answer a question. */
import { spawn } from 'node:child_process';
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
  // In a group of its own, Ctrl-C can't end it half way with a lock of the repository's, and it has no terminal to ask on.
  const options = { cwd, env, timeout: TIMEOUT_MS, detached: process.platform !== 'win32', windowsHide: true };
  return new Promise((resolve, reject) => {
    const child = spawn('git', [...WATCHFUL, ...NO_UPKEEP, ...PLAIN, ...args], options);
    const [stdout, stderr]: [Buffer[], Buffer[]] = [[], []];
    child.stdout.on('data', (chunk: Buffer) => stdout.push(chunk));
    child.stderr.on('data', (chunk: Buffer) => stderr.push(chunk));
    const fail = (cause: string): void => {
      const command = args.find((arg) => /^[a-z][a-z-]*$/.test(arg));
      reject(conflict(`git ${command} failed in ${cwd}. Fix the cause and try again.\n${excerptOf(cause, 2000)}`));
    };
    child.on('error', (error) => fail(error.message));
    child.on('close', (code, signal) => {
      if (code === 0 || (mayRefuse && code === 1))
        resolve({ ok: code === 0, output: Buffer.concat(stdout).toString('latin1').replace(/\n$/, '') });
      else fail(signal ? `It was ended by ${signal}.` : `${Buffer.concat([...stderr, ...stdout])}`.trim());
    });
    child.stdin.on('error', () => {}).end(input);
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
