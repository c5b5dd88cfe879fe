/** Tells the commits made in a checkout from those that a pull, rebase or merge brought to it. */
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { type Checkout, readGitFile } from '../project/checkout.ts';
import type { Base, Snapshot } from '../rules/model/change.ts';
import { Contents } from './contents.ts';
import {
  type Commit,
  commitsIn,
  filesOf,
  mergeBase,
  type ReflogEntry,
  rangeOf,
  reflogOf,
  resolveName,
  secondOf,
  treeDifference,
  treeOf,
  type Version,
} from './repository.ts';

const MAKES_COMMIT =
  /^(commit|taskorch run: (saved|caught up|merged)|cherry-pick(?!: fast-forward)|revert|am\b|[^:]*\((pick|reword|edit|squash|fixup|continue)\)|[^:]*: Merge made)/;
const REWRITES = /^(commit \(amend\)|reset: moving to (?!HEAD$)|[^:]*\((start|finish)\))/;

export const makesCommit = ({ subject }: ReflogEntry): boolean =>
  MAKES_COMMIT.test(subject) && !subject.endsWith(': fast-forward');

/** A reflog counts whole seconds. Within one, the commit's own file tells, and a packed commit counts as later. */
export function madeSince({ commonDir }: Checkout, { id, second }: ReflogEntry, at: number): boolean {
  if (second !== secondOf(at)) return second > secondOf(at);
  const file = statSync(join(commonDir, 'objects', id.slice(0, 2), id.slice(2)), { throwIfNoEntry: false });
  return !file || file.mtimeMs % 1000 === 0 || file.mtimeMs >= at;
}

/** The commits that a reflog shows to have been made since `at`. */
export async function madeIn(checkout: Checkout, log: ReflogEntry[], at: number): Promise<Set<string>> {
  const made = new Set<string>();
  for (const entry of log.filter((one) => madeSince(checkout, one, at))) {
    // A branch's log has one entry for a whole rebase.
    const onto = entry.subject.match(/\(finish\): \S+ onto (\w+)$/)?.[1];
    if (onto) for (const { id } of await commitsIn(checkout, rangeOf(onto, entry.id))) made.add(id);
    else if (makesCommit(entry)) made.add(entry.id);
  }
  return made;
}

function reachable(commits: Commit[], from: string, firstParents = false): Set<string> {
  const [wanted, found] = [new Set([from]), new Set<string>()];
  for (const { id, parents } of commits) {
    if (!wanted.has(id)) continue;
    found.add(id);
    for (const parent of firstParents ? parents.slice(0, 1) : parents) wanted.add(parent);
  }
  return found;
}

/** The files of a base that others' commits have since changed, as they would be with those commits alone. */
export async function movedByOthers(
  checkout: Checkout,
  base: Base,
  snapshot: Snapshot,
  logs: string[],
): Promise<Map<string, Version>> {
  const moved = new Map<string, Version>();
  const merging = (logs.includes('HEAD') && readGitFile(join(checkout.gitDir, 'MERGE_HEAD'))?.split('\n')) || [];
  const { head } = snapshot;
  if (!head || (head === base.head && merging.length === 0)) return moved;
  const start = base.head && (await resolveName(checkout, base.head));
  if (base.head && !start) return moved;

  const commits = await commitsIn(checkout, [...merging, ...rangeOf(start, head)]);
  const log = (await Promise.all(logs.map((ref) => reflogOf(checkout, ref)))).flat();
  const logged = log.some(({ id }) => id === head);
  const own = logged ? await madeIn(checkout, log, base.at) : reachable(commits, head, true);
  const joined = new Set([head, ...merging, ...commits.flatMap(({ id, parents }) => (own.has(id) ? parents : []))]);
  const tips = commits.filter(({ id }) => joined.has(id) && !own.has(id)).reverse();

  const contents = new Contents(checkout);
  const bring = async (from: string, to: string, theirsWin: boolean) => {
    const files = await treeDifference(checkout, from, to);
    if (files.length === 0) return;
    const based = await filesOf(
      checkout,
      base.tree,
      files.map(({ path }) => path),
    );
    const ours = (path: string) => (moved.has(path) ? moved.get(path) : based.get(path));
    const both = files.filter(({ path, before, after }) => ours(path) !== before && ours(path) !== after);
    await contents.load(both.flatMap(({ path, before, after }) => [before, after, ours(path)]));
    for (const { path, before, after } of files) {
      const [winner, other] = theirsWin ? [after, ours(path)] : [ours(path), after];
      moved.set(path, await contents.merged(before, winner, other));
    }
  };

  // On a branch that never had the base's commits, their absence is no edit. After a rewrite it may be one.
  const rewritten = log.some(({ second, subject }) => second >= secondOf(base.at) && REWRITES.test(subject));
  const descends = head === start || commits.some(({ parents }) => parents.includes(start ?? ''));
  const fork = start && !descends && logged && !rewritten && (await mergeBase(checkout, start, head));
  if (start && fork) await bring(start, fork, true);

  const known = start ? [fork || start] : [];
  for (const { id } of tips) {
    // Others may have built on the item's commits, which stay the item's.
    const under = [...reachable(commits, id)].filter((commit) => own.has(commit));
    const had = [...known, ...under];
    const from = had.length > 0 ? await mergeBase(checkout, id, ...had) : undefined;
    await bring(from ?? (await treeOf(checkout)), id, under.length === 0);
    known.push(id);
  }
  return moved;
}
