/** All that autopilot asks of git. No shell is involved, and nothing here pushes or changes a working file. */
import { execFile } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { changedFiles } from '../../git/changes.ts';
import { gitEnvironment, listGit, readGit } from '../../git/run-git.ts';
import { findCheckout } from '../../project/checkout.ts';
import { conflict } from '../../rules/text/fault.ts';

/** Long enough for a commit hook that runs a test suite. */
const TIMEOUT_MS = 30 * 60_000;

const topOf = (workdir: string): string => findCheckout(workdir)?.top ?? workdir;

export function git(workdir: string, args: string[], input = '', added: object = {}): Promise<string> {
  const env = { ...gitEnvironment(), ...added };
  const options = { cwd: topOf(workdir), env, maxBuffer: 256 * 2 ** 20, timeout: TIMEOUT_MS, windowsHide: true };
  return new Promise((resolve, reject) => {
    const child = execFile('git', args, options, (error, stdout, stderr) => {
      if (!error) return resolve(stdout.trim());
      const output = stripVTControlCharacters(stdout + stderr).trim() || error.message;
      reject(conflict(`git ${args[0]} failed. Fix the cause and try again.\n${output.slice(-3000).toWellFormed()}`));
    });
    child.stdin?.on('error', () => {}).end(input);
  });
}

export const branchOf = (workdir: string): Promise<string> => git(workdir, ['branch', '--show-current']);

/** The id of a commit or tree, if there is one by that name. */
export const idOf = (workdir: string, name: string): Promise<string | undefined> =>
  git(workdir, ['rev-parse', '--verify', '--quiet', name]).catch(() => undefined);

export async function uncommitted(workdir: string): Promise<string[]> {
  const files = await changedFiles(workdir);
  if (!files) throw conflict(`Autopilot needs a git repository, and git can't read one in ${workdir}.`);
  // A folder is listed only if it is a checkout of its own, such as another agent's worktree.
  return files.filter((file) => !file.endsWith('/'));
}

/** The working files as a git tree. It is made in an index of its own, so what the user has staged stays. */
export async function snapshot(workdir: string): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), 'taskorch-index-'));
  const env = { GIT_INDEX_FILE: join(folder, 'index') };
  try {
    await git(workdir, ['read-tree', 'HEAD'], '', env);
    const paths = (await uncommitted(workdir)).map((file) => `${file}\0`).join('');
    await git(workdir, ['update-index', '--add', '--remove', '--replace', '-z', '--stdin'], paths, env);
    return await git(workdir, ['write-tree'], '', env);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

export const filesBetween = (workdir: string, from: string, to: string): Promise<string[]> =>
  listGit(topOf(workdir), ['diff-tree', '-r', '-z', '--name-only', '--no-renames', from, to, '--']);

/** Empty for a file that the tree does not have, or that is not text. */
export async function textAt(workdir: string, tree: string, file: string): Promise<string> {
  const text = await readGit(workdir, ['cat-file', 'blob', `${tree}:${file}`]).catch(() => '');
  return text.includes('\0') ? '' : text;
}
