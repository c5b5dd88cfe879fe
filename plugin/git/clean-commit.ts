import { conflict } from '../rules/text/fault.ts';
import { some } from '../rules/text/text.ts';
import { changedFiles, headCommit } from './changes.ts';
import { isOwnFile, listGit } from './run-git.ts';

/** The commit that is checked out, provided that the files are exactly that commit's. */
export async function cleanCommit(workdir: string): Promise<string> {
  const [commit, changed] = [headCommit(workdir), await changedFiles(workdir)];
  if (!commit || !changed) throw conflict(`${workdir} is not a git checkout with a commit. Run this in one.`);
  if (changed.length)
    throw conflict(`The checkout differs from its commit: ${some(changed)}. Commit, remove or ignore those files.`);
  return commit;
}

/** How a check has left the commit behind, if it has. New files, such as reports, don't count. */
export async function driftFrom(commit: string, workdir: string): Promise<string | undefined> {
  if (headCommit(workdir) !== commit) return 'it checked out another commit';
  const status = await listGit(workdir, ['status', '--porcelain', '-z', '--no-renames', '--untracked-files=no']);
  const changed = status.map((entry) => entry.slice('XY '.length)).filter((path) => !isOwnFile(path));
  return changed.length ? `it changed ${some(changed)}` : undefined;
}
