/** Which folder speaks for an item, and what its change is measured from there. */

import { baseWithout, changeOnBranch, changeSince, committedBase, leftBehind } from '../../git/change.ts';
import type { GitFailure } from '../../git/objects.ts';
import type { Astray } from '../../rules/gates/workdir.ts';
import type { Base, Change, Snapshot } from '../../rules/model/change.ts';
import { joined } from '../../rules/model/change.ts';
import type { Item } from '../../rules/model/item.ts';
import { phaseOf } from '../../rules/model/item.ts';
import { baseOf, createdIn, isBaseless, startCommitOf } from '../../rules/model/state.ts';
import { isParent } from '../../rules/policy/policy.ts';
import { changesOf, finishesAfter, isSharedFolder } from '../../store/history/changes.ts';
import type { Call, Tx } from '../call/call.ts';
import { absencesIn, askGit, filesOf, orFailure, snapshotOf } from './sight.ts';
import { callersCheckout, isAttested, isLinked, ownFolder } from './workdir.ts';

export interface Whereabouts {
  workdir: string;
  /** Without one, the change is measured from the last commit, or from where a linked worktree forked. */
  base?: Base;
  /** Why its verdicts are bound to no change. Empty where none has to be. */
  unbound?: string;
  astray?: Astray;
  /** Its own folder, where that is gone and this one stands in. */
  replaces?: string;
}

export interface Asking {
  /** The `workdir` that the caller gave. */
  named?: string;
  /** It is to enter work from the queue. */
  entering?: boolean;
  /** A cascade or a review, for which it does not matter where the caller is. */
  inPlace?: boolean;
}

const BASELESS = 'Its work began under a release that took no snapshot, so nothing is bound to its change.';
export const OUTSIDE_GIT = 'Its folder is not in git, so nothing could be bound to its change.';

export async function changeFrom(tx: Tx, base: Base | undefined, snapshot: Snapshot, commit?: string) {
  return askGit(tx, ['change', base, filesOf(snapshot), commit], async () => {
    const from = base ?? (await committedBase(snapshot, commit));
    return { base: from, change: await changeSince(from, snapshot) };
  });
}

/** An item that got its gates after it started has no base, but knows the commit that it started on. */
export const startOf = (item: Item): string | undefined =>
  phaseOf(item) === 'queue' ? undefined : startCommitOf(item);

const carriedTo = (tx: Tx, change: Change, here: Snapshot): Promise<Base> =>
  askGit(tx, ['carry', change.files, filesOf(here)], () => baseWithout(change, here));

const isHeld = async (tx: Tx, change: Change, here: Snapshot): Promise<boolean> =>
  (await absencesIn(tx, here, [change]))[0] === undefined;

/** The change as it was last seen, unless its branch has more. */
async function lastKnown(tx: Tx, item: Item, gone: string, here: Snapshot): Promise<Change | undefined> {
  const seen = (await changesOf(tx.db, item.id)).find(({ purpose }) => purpose === 'seen')?.change ?? undefined;
  const noted = baseOf(item);
  const base = noted && { ...noted, branch: seen?.branch ?? noted.branch };
  const committed = base && (await askGit(tx, ['branch', base, gone], () => changeOnBranch(base, gone, here.workdir)));
  return committed?.files.length && committed.head !== seen?.head ? committed : seen;
}

/** The branch or stash that has work which was done in the folder `own` since `base`, and which `here` lacks. */
export async function leftFrom(tx: Tx, item: Item, base: Base, own: Snapshot, here = own): Promise<Astray | undefined> {
  const { workdir } = own;
  const seen = { ...here, workdir, branch: own.branch };
  const left = await askGit(tx, ['left', base, filesOf(seen)], () => leftBehind(base, seen));
  if (left && 'commit' in left) return { why: 'left', workdir, place: `the commit ${left.commit.slice(0, 12)}` };
  if (left) return { why: 'left', workdir, place: 'branch' in left ? `the branch ${left.branch}` : left.stash };
  // A worktree that was removed and added again has no log of what was done in it.
  const known = isLinked(workdir) && base.branch !== own.branch ? await lastKnown(tx, item, workdir, here) : undefined;
  if (!known?.files.length || !known.branch || known.branch === own.branch) return undefined;
  return (await isHeld(tx, known, here)) ? undefined : { why: 'left', workdir, place: `the branch ${known.branch}` };
}

async function inPlaceOfGone(tx: Tx, item: Item, gone: string, here: Snapshot, chosen: boolean): Promise<Whereabouts> {
  const { workdir } = here;
  const known = await lastKnown(tx, item, gone, here);
  const astray: Astray = { why: 'gone', workdir: gone, branch: known?.files.length ? known.branch : undefined };
  if (!known?.files.length) return chosen ? { workdir, replaces: gone } : { workdir, astray };
  if (!(await isHeld(tx, known, here))) return { workdir, astray };
  return { workdir, base: await carriedTo(tx, known, here), replaces: gone };
}

/** What a linked worktree has of its own: all since it forked, or since another item finished in it. */
export async function ownChangeIn(tx: Tx, there: Snapshot): Promise<{ base: Base; change: Change }> {
  const last = (await finishesAfter(tx.db, 0, 1, there.workdir))[0]?.change;
  return changeFrom(tx, last && last.branch === there.branch ? baseAt(last) : undefined, there);
}

export const baseAt = ({ tree, head, branch, at }: Snapshot): Base => ({ tree, head, branch, at });

/** The caller has named another folder than the item's own, or has entered another worktree. */
async function ownOrOther(tx: Tx, item: Item, own: Snapshot, there: Snapshot, named: boolean): Promise<Whereabouts> {
  const stay = { workdir: own.workdir, base: baseOf(item) };
  const { change } = await changeFrom(tx, stay.base, own, startOf(item));
  const isEmpty = change.files.length === 0;
  const isOthers = !isEmpty && (await isSharedFolder(tx.db, item, there.workdir));
  const theirs = isLinked(there.workdir) && !isOthers ? await ownChangeIn(tx, there) : undefined;
  const added = theirs?.change.files ?? [];
  if (!named && added.length === 0) return stay;
  // What others did meanwhile in the folder that all share is not the item's.
  const startedInCommon = !isLinked(own.workdir) || own.workdir === createdIn(item);
  // But it is once it has gone to review there, or if whoever created the item sent it there from their own worktree.
  const isItsOwn = !isEmpty && (phaseOf(item) === 'review' || (!named && there.workdir === createdIn(item)));
  const workedThere = startedInCommon && added.length > 0 && !isItsOwn;
  if (isEmpty) {
    const astray = stay.base && !workedThere && !item.children && (await leftFrom(tx, item, stay.base, own, there));
    return astray ? { ...stay, astray } : { workdir: there.workdir, base: theirs?.base };
  }
  if (await isHeld(tx, change, there)) {
    const files = joined([change.files, added]);
    return { workdir: there.workdir, base: await carriedTo(tx, { ...change, files }, there) };
  }
  if (workedThere) return { workdir: there.workdir, base: theirs?.base };
  return named ? { ...stay, astray: { why: 'elsewhere', workdir: own.workdir, named: there.workdir } } : stay;
}

/** A requeued item's base, as long as its folder has work since then. A new base would hide that work from every gate. */
async function baseWithWork(tx: Tx, item: Item, workdir: string): Promise<Base | undefined> {
  const base = baseOf(item);
  const here = base && (await snapshotOf(tx, workdir));
  return here && (await changeFrom(tx, base, here)).change.files.length ? base : undefined;
}

async function locateBound(tx: Tx, item: Item, { named, entering, inPlace }: Asking): Promise<Whereabouts> {
  const { call } = tx;
  const caller = callersCheckout(call, named);
  const own = ownFolder(call, item);
  if (!own) return { workdir: caller };
  const isAgent = !inPlace && !call.caller.person;
  const isNamed = named !== undefined;
  const leaves = caller !== own.workdir && (isNamed || (isAgent && (isLinked(caller) || (entering && isParent(item)))));
  if (entering) {
    if (own.exists && !leaves)
      return { workdir: own.workdir, base: isNamed ? await baseWithWork(tx, item, own.workdir) : baseOf(item) };
    return inPlace
      ? { workdir: own.workdir, unbound: '' }
      : { workdir: caller, replaces: own.exists ? undefined : own.workdir };
  }
  if (own.exists && !leaves) return { workdir: own.workdir, base: baseOf(item) };
  const there = await snapshotOf(tx, caller);
  const here = own.exists ? await snapshotOf(tx, own.workdir) : undefined;
  if (!there || (own.exists && !here)) return { workdir: caller, unbound: OUTSIDE_GIT };
  if (here) return ownOrOther(tx, item, here, there, isNamed);
  return inPlaceOfGone(tx, item, own.workdir, there, isNamed || (!inPlace && (isParent(item) || !isAgent)));
}

export const GIT_FAILED = 'Git failed, so nothing could be bound to its change';
export const gitFailed = ({ message }: GitFailure): string => `${GIT_FAILED}: ${message}`;

/** Where nothing is bound: the folder that was named, or else the one in which a task entered work. */
function locateUnbound(call: Call, item: Item, { named, entering, inPlace }: Asking): string {
  const own = ownFolder(call, item);
  const keepsOwn = isParent(item)
    ? inPlace && !isBaseless(item)
    : !entering && (named === undefined || isBaseless(item));
  return own?.exists && keepsOwn ? own.workdir : callersCheckout(call, named);
}

export async function locateWork(tx: Tx, item: Item, bound: boolean, asking: Asking = {}): Promise<Whereabouts> {
  const { call } = tx;
  // A run's agent is judged in the worktree that it was given, wherever it calls from and whatever it names.
  const request: Asking = call.caller.runAgent
    ? { entering: asking.entering, inPlace: asking.inPlace || !asking.entering }
    : asking;
  if (isAttested(call)) return { workdir: call.workspace.location.root, unbound: '' };
  const unbound = (why: string): Whereabouts => ({ workdir: locateUnbound(call, item, request), unbound: why });
  if (!bound) return unbound('');
  if (!call.workspace.location.git) return unbound(OUTSIDE_GIT);
  if (isBaseless(item) && !request.entering && phaseOf(item) !== 'queue') return unbound(BASELESS);
  const found = await orFailure(() => locateBound(tx, item, request));
  return 'failure' in found ? unbound(gitFailed(found.failure)) : found;
}
