import { idOf, modeOf, treeDifference } from '../../git/repository.ts';
import { WATCHFUL } from '../../git/run-git.ts';
import type { WorkingTree } from '../../git/working-tree.ts';
import { conflict } from '../../rules/text/fault.ts';
import { git, repositoryOf } from './repository.ts';

/** The tags by which `git ls-files -v` shows each mark. */
const MARKS = { '--assume-unchanged': /^[a-z]/, '--skip-worktree': /^s/i };

/** Makes the user's index hold exactly the tree that was tested. Files that git was told to overlook stay marked so. */
export async function stage(workdir: string, { head, headTree, committable }: WorkingTree): Promise<void> {
  const update = async (options: string[], rows: string[]) => {
    const input = rows.map((row) => `${row}\0`).join('');
    if (input) await git(workdir, [...WATCHFUL, 'update-index', '-z', ...options], input);
  };
  const changed = await treeDifference(repositoryOf(workdir), headTree, committable);
  // A snapshot's blobs are not in the repository, so git reads these files itself.
  const files = new Set(changed.filter(({ after }) => after && modeOf(after) !== '160000').map(({ path }) => path));
  const tagged = (await git(workdir, ['ls-files', '-z', '-v'])).split('\0').filter((row) => files.has(row.slice(2)));
  // A new entry has no mark. It has the old blob, by which git decides on line endings.
  const entries = changed.map(({ path, before, after }) => {
    if (!after) return `0 ${'0'.repeat(headTree.length)}\t${path}`;
    return `${modeOf(after)} ${idOf(files.has(path) ? (before ?? after) : after)}\t${path}`;
  });
  await git(workdir, ['read-tree', ...(head ? ['--reset', head] : ['--empty'])]);
  await update(['--index-info'], entries);
  await update(['--add', '--replace', '--stdin'], [...files]);
  for (const [mark, tag] of Object.entries(MARKS))
    await update(
      [mark, '--stdin'],
      tagged.filter((row) => tag.test(row)).map((row) => row.slice(2)),
    );
  if ((await git(workdir, ['write-tree'])) !== committable)
    throw conflict('What git has staged is not what was tested: a file changed meanwhile. Call complete again.');
}
