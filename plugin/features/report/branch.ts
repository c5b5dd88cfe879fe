/** What git says now of the branch that holds the work: the tasks' commits, what is missing, and what came after. */

import { checkoutOf, resolveName, secondOf, tipOf, treeDifference, treeOf } from '../../git/repository.ts';
import { pathsOf } from '../../git/traces.ts';
import type { Checkout } from '../../project/checkout.ts';
import { present } from '../../rules/gates/gate.ts';
import type { Details } from '../../rules/history/entry.ts';
import type { Snapshot } from '../../rules/model/change.ts';
import { approvalOf, deferredTo } from '../../rules/model/state.ts';
import { plural, some } from '../../rules/text/text.ts';
import { changesOf, isFinish } from '../../store/history/changes.ts';
import type { Tx } from '../../work/call/call.ts';
import { absencesOf } from '../../work/changes/landing.ts';
import { mergedBranchOf } from '../../work/changes/merged-branch.ts';
import { askGit, orFailure, snapshotOf } from '../../work/changes/sight.ts';
import { LATEST } from '../../work/standing/done-work.ts';
import type { Trail } from '../qa/execution/trail.ts';
import { caveatOn } from './caveats.ts';
import { finishOf } from './passes.ts';
import type { Scope } from './scope.ts';
import type { Caveat } from './shape.ts';
import { type TaskCommit, taskCommits } from './task-commits.ts';
import { unguardedChanges } from './unguarded.ts';

const FILES_NAMED = 20;
/** Allows for clocks that differ between machines. */
const DAY_MS = 24 * 3_600_000;

export interface BranchFacts {
  branch?: string;
  commit?: string;
  /** By item, oldest first. */
  commits: Map<string, string[]>;
  /** The commit that a reviewer can find a pass's files in. */
  commitOf(pass: Details['check'], itemId: string): string | undefined;
  caveats: Caveat[];
}

/** The commit by which a run last merged each item that is done. */
function mergesIn({ steps, byId }: Scope): Map<string, string> {
  const all = [...steps.values()].flat().sort((a, b) => a.n - b.n);
  const merges = all.flatMap(({ itemId, detail }) =>
    detail.step === 'merged' ? [itemId ?? '', ...(detail.tasks ?? [])].map((id) => [id, detail.commit] as const) : [],
  );
  return new Map(merges.filter(([id]) => byId.get(id)?.item.outcome === 'done'));
}

/** The run's branch, or else the one of the last finish. Where that is gone, as after a merge or in CI, it is HEAD. */
async function tipFor(checkout: Checkout, here: Snapshot, wanted?: string): Promise<Snapshot | undefined> {
  const named = await tipOf(checkout, wanted);
  const [head, branch] = named ? [named, wanted] : [here.head, here.branch];
  return head ? { ...here, head, branch, tree: await treeOf(checkout, head), committed: true } : undefined;
}

/** Names for the files on which the last check, review or approval passed, the best first. */
async function lastJudged(
  { db }: Tx,
  { passes }: Scope,
  finished: Trail[],
  merges: Map<string, string>,
): Promise<string[]> {
  for (const trail of finished.toReversed()) {
    const { fingerprint, commit, hasReview } = trail.finish?.detail ?? {};
    const { item } = trail;
    const isJudged = hasReview || approvalOf(item, 'finish');
    const kept = isJudged && (await changesOf(db, item.id)).findLast(isFinish)?.change?.tree;
    const pass = passes.get(item.id)?.at(-1)?.detail;
    const names = present([merges.get(item.id), fingerprint, commit, kept, pass?.snapshot, pass?.commit]);
    if (names.length) return names;
  }
  return [];
}

/** How the branch differs from the judged files. Some of those may only be waiting in the checkout for their commit. */
async function sinceVerdict(checkout: Checkout, judged: string[], tip: Snapshot, here: Snapshot): Promise<Caveat[]> {
  for (const name of judged) {
    const tree = await resolveName(checkout, name, 'tree');
    if (!tree) continue;
    const differing = async (from: string) => pathsOf(await treeDifference(checkout, tree, from));
    const paths = await differing(tip.tree);
    const changed = new Set(paths.length && here.head === tip.head ? await differing(here.tree) : paths);
    const [later, left] = [paths.filter((path) => changed.has(path)), paths.filter((path) => !changed.has(path))];
    return present<Caveat>([
      later.length > 0 && { kind: 'changed-since', text: some(later, FILES_NAMED) },
      left.length > 0 && { kind: 'uncommitted', text: some(left, FILES_NAMED) },
    ]);
  }
  const text = 'The files of the last verdict are not in this repository, so later changes are not known';
  return judged.length ? [{ kind: 'unknown', text }] : [];
}

/** For done work that no commit on the branch names, git looks for the change itself. */
async function unlanded(tx: Tx, tip: Snapshot, unnamed: Trail[]): Promise<Caveat[]> {
  const asked = [];
  for (const { item } of unnamed.slice(-LATEST)) {
    const kept = (await changesOf(tx.db, item.id)).findLast(isFinish);
    if (kept?.change?.files.length) asked.push({ item, kept, merged: await mergedBranchOf(tx.db, item) });
  }
  const absences = await absencesOf(
    tx,
    tip,
    asked.map(({ kept }) => kept),
  );
  const found = asked.flatMap(({ item, kept, merged }, at) => {
    const [why, branch] = [absences[at], merged ?? kept.change?.branch];
    const elsewhere = branch && branch !== tip.branch ? `finished on ${branch}` : 'its change was not found';
    return why
      ? caveatOn(item, 'unlanded', why === 'uncommitted' || why === 'stashed' ? 'not committed' : elsewhere)
      : [];
  });
  if (unnamed.length <= LATEST || asked.length === 0) return found;
  const text = `The changes of ${plural(unnamed.length - LATEST, 'earlier task')} were not looked for on the branch`;
  return [...found, { kind: 'unknown', text }];
}

async function strayCommits(checkout: Checkout, { run }: Scope, tip: Snapshot): Promise<Caveat[]> {
  if (!run || run.branch !== tip.branch) return [];
  const log = await taskCommits(checkout, ['--first-parent', '--ignore-missing', `${tip.head}`, `^${run.base}`]);
  return log
    .filter(({ taskIds }) => taskIds.length === 0)
    .map(({ id, subject }) => ({ kind: 'stray-commit', text: `${id.slice(0, 8)} ${subject}` }));
}

function byTask(log: TaskCommit[]): Map<string, string[]> {
  const commits = new Map<string, string[]>();
  for (const { id, taskIds } of log)
    for (const taskId of new Set(taskIds)) commits.set(taskId, [...(commits.get(taskId) ?? []), id]);
  return commits;
}

/**
 * A check often passes before its files are committed, or on a draft of their commit. A snapshot leaves out a plan's
 * ticks, so a run's merge is also known by the snapshot of the finish that it was part of.
 */
function commitsByTree({ steps, trails }: Scope, log: TaskCommit[]): Map<string, string> {
  const merged = trails.flatMap(({ item, finish }) => {
    const step = steps
      .get(item.id)
      ?.find(({ n, detail }) => finish && n > finish.n && detail.step === 'merged')?.detail;
    const tree = finish?.detail.fingerprint;
    return tree && step?.step === 'merged' ? [[tree, step.commit] as const] : [];
  });
  return new Map([...merged, ...log.toReversed().map(({ tree, id }) => [tree, id] as const)]);
}

async function askBranch(tx: Tx, scope: Scope, merges: Map<string, string>): Promise<BranchFacts | undefined> {
  const { root } = tx.call.workspace.location;
  const finished = scope.trails
    .filter((trail) => finishOf(trail) && !deferredTo(trail.item))
    .sort((a, b) => (a.finish?.n ?? 0) - (b.finish?.n ?? 0));
  const here = await snapshotOf(tx, root);
  if (!here) return undefined;
  const checkout = checkoutOf(root);
  const finishedOn = ({ item, finish }: Trail) =>
    finish?.detail.branch ?? scope.passes.get(item.id)?.at(-1)?.detail.branch;
  const last = scope.top && finished.findLast(finishedOn);
  const lastBranch = last && ((await mergedBranchOf(tx.db, last.item)) ?? finishedOn(last));
  const tip = await tipFor(checkout, here, scope.run?.branch ?? lastBranch);
  if (!tip?.head) return undefined;
  const born = scope.trails.reduce((first, { item }) => Math.min(first, item.createdAt), tx.db.now);
  const log = await taskCommits(checkout, [`--max-age=${secondOf(born - DAY_MS)}`, tip.head]);
  const [commits, held] = [byTask(log), new Set(log.map(({ id }) => id))];
  for (const [id, commit] of merges) if (held.has(commit) && !commits.has(id)) commits.set(id, [commit]);
  const unnamed = finished.filter(({ item }) => !commits.has(item.id) && item.children === 0);
  const judged = await lastJudged(tx, scope, finished, merges);
  const caveats = [
    ...(await askGit(tx, ['since verdict', judged, tip.head, here.tree], () =>
      sinceVerdict(checkout, judged, tip, here),
    )),
    ...(await strayCommits(checkout, scope, tip)),
    ...(await unlanded(tx, tip, unnamed)),
    ...(scope.run && scope.run.branch === tip.branch
      ? await unguardedChanges(tx, checkout, scope.run.base, tip.head)
      : []),
  ];
  const byTree = commitsByTree(scope, log);
  const commitOf = ({ commit, snapshot = '', branch }: Details['check'], itemId: string) => {
    // A task that only ticks its box has the same snapshot as the one before it.
    const own = merges.get(itemId);
    if (own && held.has(own) && scope.byId.get(itemId)?.finish?.detail.fingerprint === snapshot) return own;
    const found = commit && held.has(commit) ? commit : (byTree.get(snapshot) ?? commit);
    // A run removes an item's own branch, so a reviewer would look in vain for a commit that only that had.
    const isDraft = scope.run && branch?.startsWith(`${scope.run.branch}-`) && !held.has(found ?? '');
    return isDraft ? undefined : found;
  };
  return { branch: tip.branch, commit: tip.head, commits, commitOf, caveats };
}

export async function branchFacts(tx: Tx, scope: Scope): Promise<BranchFacts> {
  const merges = mergesIn(scope);
  const facts = tx.call.workspace.location.git && (await orFailure(() => askBranch(tx, scope, merges)));
  if (facts && !('failure' in facts)) return facts;
  return {
    commits: new Map([...merges].map(([id, commit]) => [id, [commit]])),
    commitOf: ({ commit }) => commit,
    caveats: facts ? [{ kind: 'unknown', text: 'Git could not read the branch', reason: facts.failure.message }] : [],
  };
}
