/** Whether a tree holds a finished change. Cheap evidence is tried first, and each step sees only what is still open. */
import type { Absence, Change, FileChange, Snapshot } from '../rules/model/change.ts';
import { defaultBranch } from './default-branch.ts';
import {
  type Commit,
  checkoutOf,
  filesOf,
  isAncestor,
  mergeBase,
  resolveName,
  secondOf,
  tipOf,
  treeDifference,
  treeOf,
  type Version,
} from './repository.ts';
import { notRevised } from './revisions.ts';
import { pathsOf, Traces, versionsIn } from './traces.ts';

const edited = ({ files }: Change) => files.filter(({ before, after }) => before !== after);

/** For each path, the present version, and those from which the changes that are held here started. */
class Lineage {
  private readonly versions = new Map<string, Set<Version>>();

  constructor(private readonly present: Map<string, string>) {}

  of(path: string): Set<Version> {
    const versions = this.versions.get(path) ?? new Set([this.present.get(path)]);
    this.versions.set(path, versions);
    return versions;
  }
}

/** Whether `here` is the folder and line of work in which the change was made. */
async function isSamePlace({ checkout, here }: Traces, change: Change): Promise<boolean> {
  if (here.at === 0 || here.workdir !== change.workdir) return false;
  if (here.branch && here.branch === change.branch) return true;
  // Uncommitted files come along to a new branch.
  if (!change.head || !here.head) return change.head === here.head;
  return !!(await resolveName(checkout, change.head)) && isAncestor(checkout, change.head, here.head);
}

/** Whether these files may have been another item's, which took them back before the folder was quiet again. */
async function mayBeOthers(traces: Traces, change: Change, files: FileChange[], following: Change[]): Promise<boolean> {
  if (!change.shared) return false;
  const quiet = following.findLast(({ shared }) => !shared);
  if (!quiet || !(await resolveName(traces.checkout, quiet.tree, 'tree'))) return true;
  const then = await filesOf(traces.checkout, quiet.tree, pathsOf(files));
  return (await traces.missingFrom(files, ({ path }) => [then.get(path)])).length === files.length;
}

/** In its own place, a file that is neither as before nor as after was rewritten by later work. */
async function absenceInPlace(
  traces: Traces,
  change: Change,
  missing: FileChange[],
  later: Change[],
): Promise<Absence | undefined> {
  if (await traces.stashed(change, missing)) return 'stashed';
  const { contents, present } = traces;
  const finished = await traces.atFinish(change, missing);
  const following = later.filter(({ workdir }) => workdir === change.workdir);
  /** The file now, and as the next work on it found it. Work that overlapped with this found the old version anyway. */
  const sightsOf = ({ path }: FileChange): Version[] => {
    const { began = 0, files = [] } = following.findLast((one) => one.files.some((file) => file.path === path)) ?? {};
    const found = began > change.at ? files.filter((file) => file.path === path) : [];
    return [present.get(path), ...found.map(({ before }) => before)];
  };
  await contents.load(missing.flatMap(sightsOf));
  const gone = missing.filter((file) =>
    sightsOf(file).some(
      (version) => contents.lacks(file, version) || (finished && version === finished.get(file.path)),
    ),
  );
  if (gone.length === 0) return undefined;
  if (gone.length < edited(change).length && (await mayBeOthers(traces, change, gone, following))) return undefined;
  const elsewhere = change.branch !== traces.here.branch && (await traces.committed(change, gone));
  return elsewhere ? 'unmerged' : 'discarded';
}

async function absenceElsewhere(
  traces: Traces,
  change: Change,
  missing: FileChange[],
  history: Commit[],
): Promise<Absence> {
  if (!(await traces.committed(change, missing)))
    return (await traces.stashed(change, missing)) ? 'stashed' : 'uncommitted';
  // A squash with conflicts leaves a new commit that has other lines in every place where the change is missing.
  const recent = history.filter(({ second }) => second >= secondOf(change.at));
  const contested = (file: FileChange) =>
    versionsIn(recent, file.path).some((version) => !traces.contents.lacks(file, version));
  return missing.every(contested) ? 'unclear' : 'unmerged';
}

/** Judges the files that ids alone left open. `later` is newest first. */
async function inquire(
  traces: Traces,
  change: Change,
  open: FileChange[],
  lineage: Lineage,
  later: Change[],
): Promise<{ absence?: Absence; missing: FileChange[] }> {
  const { contents, present } = traces;
  const unseen = await traces.missingFrom(open, ({ path }) => [...lineage.of(path)]);
  const changed = unseen.length > 0 ? await traces.notRenamed(change, unseen) : [];
  if (changed.length === 0) return { missing: [] };

  const history = await traces.history(change, changed);
  let missing = await traces.missingFrom(changed, ({ path }) => versionsIn(history, path));
  const reverted =
    changed.length === edited(change).length && changed.every((file) => contents.lacks(file, present.get(file.path)));
  if (missing.length === 0) return reverted ? { absence: 'discarded', missing: changed } : { missing };

  if (await isSamePlace(traces, change)) {
    const absence = await absenceInPlace(traces, change, missing, later);
    return { absence, missing: absence ? missing : [] };
  }
  missing = await notRevised(traces, change, missing, history);
  if (missing.length === 0) return { missing };
  return { absence: await absenceElsewhere(traces, change, missing, history), missing };
}

/**
 * For each finished change, why `here` does not hold it; undefined where it does. `later` are other finished changes,
 * which may have rewritten it. It takes a few git calls in all where every file is as it was left.
 */
export async function absences(
  here: Snapshot,
  changes: Change[],
  later: Change[] = [],
): Promise<(Absence | undefined)[]> {
  const paths = new Set(changes.flatMap(edited).map(({ path }) => path));
  if (paths.size === 0) return changes.map(() => undefined);
  const checkout = checkoutOf(here.workdir);
  const traces = new Traces(checkout, here, await filesOf(checkout, here.tree, [...paths]));
  const asked = new Set(changes);
  const newestFirst = [...new Set([...changes, ...later])].sort((a, b) => a.at - b.at).reverse();

  // By ids alone. `needed` has the paths that this leaves open, each with the oldest change that it is open in.
  const needed = new Map<string, number>();
  const settled = new Set<FileChange>();
  let lineage = new Lineage(traces.present);
  for (const [place, change] of newestFirst.entries())
    for (const file of edited(change).filter(({ path }) => paths.has(path))) {
      if (lineage.of(file.path).has(file.after)) {
        lineage.of(file.path).add(file.before);
        settled.add(file);
      } else if (asked.has(change)) needed.set(file.path, place);
    }

  const found = new Map<Change, Absence | undefined>();
  const matters = (change: Change, place: number) =>
    edited(change).filter(({ path }) => (needed.get(path) ?? -1) >= place);
  const unsettled = newestFirst.flatMap(matters).filter((file) => !settled.has(file));
  await traces.contents.load(unsettled.flatMap(({ path, before, after }) => [before, after, traces.present.get(path)]));
  lineage = new Lineage(traces.present);
  for (const [place, change] of newestFirst.entries()) {
    const files = matters(change, place);
    const open = files.filter((file) => !settled.has(file));
    const outcome =
      open.length > 0 ? await inquire(traces, change, open, lineage, newestFirst.slice(0, place)) : undefined;
    found.set(change, outcome?.absence);
    for (const file of files) if (!outcome?.missing.includes(file)) lineage.of(file.path).add(file.before);
  }
  // A stash made during later work looks as if that work had taken the change back.
  for (const change of changes)
    if (!found.get(change) && (await traces.isShelved(change, edited(change)))) found.set(change, 'stashed');
  return changes.map((change) => found.get(change));
}

/** What would bring a change to `here`: the stash to pop, or else the branch or commit to merge. */
export async function sourceOf(here: Snapshot, change: Change, why: Absence): Promise<string | undefined> {
  const checkout = checkoutOf(here.workdir);
  if (why === 'stashed') return new Traces(checkout, here, new Map()).stashed(change, edited(change));
  if (why !== 'unmerged') return undefined;
  const isNew = async (commit?: string) => !!commit && !(here.head && (await isAncestor(checkout, commit, here.head)));
  if (await isNew(await tipOf(checkout, change.branch))) return change.branch;
  const head = change.head && (await resolveName(checkout, change.head));
  return (await isNew(head)) ? head : undefined;
}

/** Whether `here` has this commit's work. A commit that the repository has never seen is not held. */
export async function holdsCommit(here: Snapshot, commit: string): Promise<boolean> {
  if (here.head === commit) return true;
  const checkout = checkoutOf(here.workdir);
  const head = await resolveName(checkout, commit);
  if (!head) return false;
  const since = here.head && (await mergeBase(checkout, head, here.head));
  if (since === head) return true;
  const tree = await treeOf(checkout, head);
  const files = await treeDifference(checkout, await treeOf(checkout, since), tree);
  const [absence] = await absences(here, [{ workdir: '', tree, head, committed: true, at: Date.now(), files, since }]);
  return absence === undefined;
}

/** The tip of the repository's default branch, as a snapshot. `workdir` is any checkout. */
export async function defaultBranchTip(workdir: string): Promise<Snapshot | undefined> {
  const checkout = checkoutOf(workdir);
  const tip = await defaultBranch(checkout);
  // It was never taken of working files, so `at` is 0, and no uncommitted work counts as rewritten in it.
  return tip && { workdir, ...tip, tree: await treeOf(checkout, tip.head), committed: true, at: 0 };
}
