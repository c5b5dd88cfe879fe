import type { Checkout } from '../../project/checkout.ts';
import { leftOutOf, setLeftOut } from '../../project/left-out.ts';
import { conflict } from '../../rules/text/fault.ts';
import { fromRaw, statsUnder } from '../raw-paths.ts';
import { isAncestor, mergeBase } from '../repository.ts';
import { withSettings } from '../run-git.ts';
import { noteUnmerged, OURS, THEIRS, unresolved, writeNotes } from './conflicts.ts';
import { differences, isSubmodule, removeFiles, updateIndex, updateSubmodules } from './files.ts';
import { git, runGit } from './git.ts';
import { mend, refOf, requireRecord } from './mend.ts';
import { remember } from './record.ts';
import { interimCommit, saveWork } from './save.ts';

const MERGE = withSettings('merge.directoryRenames=false', 'merge.conflictStyle=merge', 'merge.verbosity=2');

/** Files that were left out here make way for those that `tip` brings. */
async function makeWay(worktree: Checkout, base: string, tip: string): Promise<void> {
  const leftOut = [...leftOutOf(worktree)];
  if (leftOut.length === 0) return;
  const brought = new Set((await differences(worktree, base, tip)).flatMap(({ path, after }) => (after ? path : [])));
  const inTheWay = leftOut.flatMap(([path]) => (brought.has(path) ? path : []));
  if (inTheWay.length === 0) return;
  // One that the task has changed is its work, and is merged.
  const tracked = new Set((await git(worktree.top, ['ls-files', '-z'])).split('\0'));
  removeFiles(
    worktree,
    inTheWay.filter((path) => !tracked.has(path)),
  );
  setLeftOut(
    worktree,
    leftOut.filter(([path]) => !brought.has(path)),
  );
}

/** Unlike `git merge`, this takes its base as given, runs no hook, and leaves nothing under way. */
async function merge(worktree: Checkout, base: string, ours: string, tip: string): Promise<string> {
  const { top } = worktree;
  await makeWay(worktree, base, tip);
  await git(top, ['update-index', '-q', '--refresh'], { mayRefuse: true });
  const env = { [`GITHEAD_${ours}`]: OURS, [`GITHEAD_${tip}`]: THEIRS, LC_ALL: 'C' };
  const args = [...MERGE, 'merge-recursive', base, '--', ours, tip];
  const { ok, output } = await runGit(top, args, { env, mayRefuse: true });
  if (!ok) {
    const unmerged = await noteUnmerged(worktree);
    if (unmerged.size === 0) throw conflict(`Git could not merge ${tip} in ${top}.\n${fromRaw(output)}`);
    const notes = writeNotes(worktree, unmerged, output);
    const statOf = statsUnder(top);
    const paths = [...unmerged.keys()];
    const isFile = (path: string) => statOf(path)?.isDirectory() === false;
    const links = (await differences(worktree, base, ours)).filter(
      ({ path, after }) => unmerged.has(path) && isSubmodule(after),
    );
    await updateIndex(
      worktree,
      ['--force-remove', '--stdin'],
      paths.filter((path) => !isFile(path)),
    );
    await updateIndex(
      worktree,
      ['--index-info'],
      links.map(({ path, after }) => `${after}\t${path}`),
    );
    await updateIndex(worktree, ['--add', '--replace', '--stdin'], [...paths.filter(isFile), ...notes]);
  }
  const tree = await git(top, ['write-tree']);
  const [commit, changes] = await Promise.all([
    interimCommit(worktree, tree, [ours, tip], 'Catch up'),
    differences(worktree, ours, tree),
  ]);
  await updateSubmodules(worktree, changes);
  return commit;
}

/**
 * Saves the work, which stood on `fork`, and brings in all that `tip` has gained since. `conflicts` are the files, from
 * the worktree's top, that an agent has to resolve. Repeating it, also with the old `fork`, merges nothing twice.
 */
export async function catchUp(worktree: Checkout, fork: string, tip: string): Promise<{ conflicts: string[] }> {
  let saved = await saveWork(worktree);
  const shared = (await mergeBase(worktree, saved, tip)) ?? fork;
  // Where the target was rewritten, what it dropped must not come back as this item's work.
  const base = (await isAncestor(worktree, fork, shared)) ? shared : fork;
  if (base !== tip || shared !== tip) {
    remember(worktree, { step: { kind: 'catch-up' } });
    try {
      saved = await merge(worktree, base, saved, tip);
      await git(worktree.top, [
        'update-ref',
        '-m',
        'taskorch run: caught up',
        refOf(requireRecord(worktree).branch),
        saved,
      ]);
    } catch (error) {
      await mend(worktree);
      throw error;
    }
    remember(worktree, { step: undefined, saved });
  }
  const changed = (await differences(worktree, tip, saved)).map(({ path }) => fromRaw(path));
  return { conflicts: await unresolved(worktree, changed) };
}
