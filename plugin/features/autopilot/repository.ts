/** All that autopilot asks of git. No shell is involved, and nothing here pushes or changes a working file. */

import { execFile } from 'node:child_process';
import { stripVTControlCharacters } from 'node:util';
import { requireWorkingTree } from '../../git/clean-commit.ts';
import { resolveName, treeDifference } from '../../git/repository.ts';
import { gitEnvironment } from '../../git/run-git.ts';
import type { WorkingTree } from '../../git/working-tree.ts';
import { type Checkout, findCheckout } from '../../project/checkout.ts';
import { excerptOf } from '../../rules/output/excerpt.ts';
import { conflict } from '../../rules/text/fault.ts';
import { some } from '../../rules/text/text.ts';

/** Long enough for a commit hook that runs a test suite. */
const TIMEOUT_MS = 30 * 60_000;

const topOf = (workdir: string): string => findCheckout(workdir)?.top ?? workdir;

export function git(workdir: string, args: string[], input = ''): Promise<string> {
  const env = gitEnvironment();
  const options = { cwd: topOf(workdir), env, maxBuffer: 256 * 2 ** 20, timeout: TIMEOUT_MS, windowsHide: true };
  return new Promise((resolve, reject) => {
    const child = execFile('git', args, options, (error, stdout, stderr) => {
      if (!error) return resolve(stdout.trim());
      const output = stripVTControlCharacters(stdout + stderr).trim() || error.message;
      const command = args.find((arg) => /^[a-z][a-z-]*$/.test(arg));
      reject(conflict(`git ${command} failed. Fix the cause and try again.\n${excerptOf(output, 3000)}`));
    });
    child.stdin?.on('error', () => {}).end(input);
  });
}

export const branchOf = (workdir: string): Promise<string> => git(workdir, ['branch', '--show-current']);

/** The id of a commit or tree, if there is one by that name. */
export const idOf = (workdir: string, name: string): Promise<string | undefined> =>
  git(workdir, ['rev-parse', '--verify', '--quiet', name]).catch(() => undefined);

export function repositoryOf(workdir: string): Checkout {
  const checkout = findCheckout(workdir);
  if (!checkout) throw conflict(`Autopilot needs a git repository, and there is none in ${workdir}.`);
  return checkout;
}

/** The snapshot of the working files. It is refused where the tests would see work that a commit here can't hold. */
export async function workingTree(workdir: string): Promise<WorkingTree> {
  const working = await requireWorkingTree(repositoryOf(workdir));
  const { dirtySubmodules, nestedRepositories } = working;
  if (dirtySubmodules.length) {
    throw conflict(
      `A commit here can't hold what is uncommitted in the submodule ${some(dirtySubmodules, 20)}. Commit or undo it there, and try again.`,
    );
  }
  if (nestedRepositories.length) {
    throw conflict(
      `A commit here can't hold the repository in ${some(nestedRepositories, 20)}. Make it a submodule or have git ignore it, and try again.`,
    );
  }
  return working;
}

/** The tree that a commit of the working files would have. */
export const snapshot = async (workdir: string): Promise<string> => (await workingTree(workdir)).committable;

export const filesBetween = async (workdir: string, from: string, to: string): Promise<string[]> =>
  (await treeDifference(repositoryOf(workdir), from, to)).map(({ path }) => path);

export const hasTree = async (workdir: string, tree: string): Promise<boolean> =>
  (await resolveName(repositoryOf(workdir), tree, 'tree')) !== undefined;
