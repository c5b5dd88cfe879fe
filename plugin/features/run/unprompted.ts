/** Runs a program that talks to a remote while nobody is there to answer it. No shell is involved. */

import { spawn } from 'node:child_process';
import { stripVTControlCharacters } from 'node:util';
import { gitEnvironment } from '../../git/run-git.ts';

/** Long enough for a pre-push hook that runs a test suite. */
const TIMEOUT_MS = 15 * 60_000;
const KEPT = 100_000;
const NO_PROMPTS = {
  GIT_TERMINAL_PROMPT: '0',
  GIT_ASKPASS: '',
  SSH_ASKPASS_REQUIRE: 'never',
  GCM_INTERACTIVE: 'never',
  GH_PROMPT_DISABLED: '1',
  GH_NO_UPDATE_NOTIFIER: '1',
};

export interface Ended {
  ok: boolean;
  /** There is no such program. */
  missing?: boolean;
  stdout: string;
  stderr: string;
}

export function unprompted(
  cwd: string,
  [program = '', ...args]: string[],
  input = '',
  stop?: AbortSignal,
): Promise<Ended> {
  const { GH_FORCE_TTY: _, CLICOLOR_FORCE: __, ...env } = gitEnvironment();
  // In a session of its own it has no terminal, which ssh would open to ask for a passphrase.
  const detached = process.platform !== 'win32';
  const child = spawn(program, args, { cwd, env: { ...env, ...NO_PROMPTS }, detached, windowsHide: true });
  const heard = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const)
    child[name].setEncoding('utf8').on('data', (text: string) => {
      heard[name] = (heard[name] + text).slice(-KEPT);
    });
  child.stdin.on('error', () => {}).end(input);
  return new Promise((resolve) => {
    const end = (ok: boolean, cause = '', missing = false): void => {
      clearTimeout(timer);
      stop?.removeEventListener('abort', interrupt);
      const stderr = stripVTControlCharacters(`${heard.stderr}\n${cause}`).trim();
      resolve({ ok, missing, stdout: heard.stdout.trim(), stderr });
    };
    const kill = (cause: string): void => {
      try {
        if (child.pid) process.kill(detached ? -child.pid : child.pid);
      } catch {
        // It has ended by itself.
      }
      end(false, cause);
    };
    const interrupt = (): void => kill('It was interrupted.');
    const timer = setTimeout(kill, TIMEOUT_MS, `It did not end in ${TIMEOUT_MS / 60_000} minutes.`);
    stop?.addEventListener('abort', interrupt);
    child.on('error', (error: NodeJS.ErrnoException) => end(false, error.message, error.code === 'ENOENT'));
    child.on('close', (code) => end(code === 0));
  });
}
