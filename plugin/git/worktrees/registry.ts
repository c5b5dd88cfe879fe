/** The repository's list of worktrees. */
import { readdirSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { readGitFile, realFolder } from '../../project/checkout.ts';
import { checkoutOf } from '../repository.ts';
import { git } from './git.ts';

const OURS = /[/\\]taskorch[/\\]worktrees[/\\]/;
const SETTLE_MS = 300;

export const namesIn = (folder: string): string[] => (realFolder(folder) ? readdirSync(folder) : []);

/** The folders in which the repository keeps its worktrees, each with the top that it names. */
export function registered(commonDir: string): { gitDir: string; top?: string }[] {
  return namesIn(join(commonDir, 'worktrees')).map((name) => {
    const gitDir = join(commonDir, 'worktrees', name);
    const link = readGitFile(join(gitDir, 'gitdir'));
    return { gitDir, top: link ? dirname(resolve(gitDir, link)) : undefined };
  });
}

let last: Promise<unknown> = Promise.resolve();

/** Git fails when it reads the list of worktrees while another git is half way through changing it. */
export function inTurn<T>(work: () => Promise<T>): Promise<T> {
  const result = last.then(work);
  last = result.catch(() => {});
  return result;
}

/** Runs `git worktree`. Another run may be half way through adding one, or may have been killed there. */
export function gitWorktree(repo: string, args: string[]): Promise<string> {
  const run = () => git(repo, ['worktree', ...args]);
  return inTurn(() =>
    run().catch(async (error: unknown) => {
      if (!String(error).includes('commondir')) throw error;
      await sleep(SETTLE_MS);
      for (const { gitDir, top = '' } of registered(checkoutOf(repo).commonDir))
        if (OURS.test(top) && readGitFile(join(gitDir, 'commondir')) === '') rmSync(join(gitDir, 'commondir'));
      return run();
    }),
  );
}
