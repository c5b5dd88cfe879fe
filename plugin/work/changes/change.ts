import { hostname } from 'node:os';
import { filesAsIn } from '../../git/change.ts';
import { headCommit } from '../../git/changes.ts';
import { keepObjects } from '../../git/snapshot.ts';
import { present } from '../../rules/gates/gate.ts';
import type { Astray } from '../../rules/gates/workdir.ts';
import type { Base, Change } from '../../rules/model/change.ts';
import { joined } from '../../rules/model/change.ts';
import type { Item } from '../../rules/model/item.ts';
import type { Stateful } from '../../rules/model/state.ts';
import { bindTo, createdIn, endAttempt, roundOf, workdirOf, workIn } from '../../rules/model/state.ts';
import type { Purpose } from '../../store/history/changes.ts';
import {
  changesOf,
  dropChange,
  finishesAfter,
  finishesUnder,
  isFinish,
  isSharedFolder,
  keepChange,
} from '../../store/history/changes.ts';
import type { Tx } from '../call/call.ts';
import { absencesIn, askGit, filesOf, orFailure, snapshotOf } from './sight.ts';
import type { Whereabouts } from './whereabouts.ts';
import {
  baseAt,
  changeFrom,
  GIT_FAILED,
  gitFailed,
  leftFrom,
  OUTSIDE_GIT,
  ownChangeIn,
  startOf,
} from './whereabouts.ts';
import { isLinked, isRebasing } from './workdir.ts';

export type Sighting =
  { base: Base; change: Change; unbound?: undefined } | { base?: undefined; change?: undefined; unbound: string };

async function measure(tx: Tx, item: Item, { workdir, base: known }: Whereabouts): Promise<Sighting> {
  const snapshot = await snapshotOf(tx, workdir);
  if (!snapshot) return { unbound: OUTSIDE_GIT };
  const { base, change } = await changeFrom(
    tx,
    known,
    snapshot,
    workdir === workdirOf(item) ? startOf(item) : undefined,
  );
  const below = item.children ? await finishesUnder(tx.db, item) : [];
  // An agent may do the work first, and call start only then. In a worktree of its own that work is plain to see.
  const mayHaveWorkedFirst =
    known && change.files.length === 0 && item.children === 0 && isLinked(workdir) && workdir !== createdIn(item);
  if (mayHaveWorkedFirst && !(await isSharedFolder(tx.db, item, workdir)))
    return { base, change: (await ownChangeIn(tx, snapshot)).change };
  if (below.length === 0) return { base, change };
  // A child's branch is merged like anyone's, but it is the parent's work.
  const paths = joined([...below.map((kept) => kept.change?.files ?? []), change.files]);
  const files = await askGit(tx, ['files', filesOf(snapshot), paths], () => filesAsIn(snapshot, paths));
  return { base, change: { ...change, files } };
}

export async function changeAt(tx: Tx, item: Item, where: Whereabouts): Promise<Sighting> {
  if (where.unbound !== undefined) return { unbound: where.unbound };
  const found = await orFailure(() => measure(tx, item, where));
  return 'failure' in found ? { unbound: gitFailed(found.failure) } : found;
}

/** An item may have left its work on another branch or in a stash, or a rebase may have yet to bring it back. */
export async function leftAstray(tx: Tx, item: Item, where: Whereabouts): Promise<Astray | undefined> {
  const { base, change } = await changeAt(tx, item, where);
  if (change && isRebasing(where.workdir)) return { why: 'rebasing', workdir: where.workdir };
  if (!change || !where.base || (change.files.length && change.tree !== base.tree) || item.children) return undefined;
  const left = await orFailure(() => leftFrom(tx, item, base, change));
  return left && 'failure' in left ? undefined : left;
}

/** Stores a change, and sees to it that its files outlive `git gc`. */
export async function keepAs(
  tx: Tx,
  item: Item,
  purpose: Purpose,
  workdir: string,
  change?: Change,
  commit?: string,
): Promise<void> {
  const blobs = change?.files.flatMap(({ before, after }) =>
    present([before, after]).map((entry) => entry.slice('100644 '.length)),
  );
  if (change)
    await orFailure(() => askGit(tx, ['keep', change.tree, blobs], () => keepObjects(workdir, change.tree, blobs)));
  const { db } = tx;
  await keepChange(db, {
    itemId: item.id,
    purpose,
    round: roundOf(item),
    workdir,
    commitId: commit ?? null,
    at: db.now,
    change: change ?? null,
  });
}

const boundTo = (item: Stateful, workdir: string, base?: Base): Stateful =>
  bindTo(item, workdir, base, isLinked(workdir) ? undefined : hostname());

/** The state of an item that enters work. It keeps the base of an attempt that goes on. */
export async function beginAttempt(tx: Tx, item: Item, next: Stateful, where: Whereabouts): Promise<Stateful> {
  const { workdir, unbound } = where;
  if (unbound !== undefined) return workIn(endAttempt(next), workdir, headCommit(workdir));
  if (where.base) return next;
  if (workdirOf(item)) await dropChange(tx.db, item.id, 'seen');
  const found = await orFailure(async () => {
    const snapshot = await snapshotOf(tx, workdir);
    if (snapshot) await askGit(tx, ['keep', snapshot.tree], () => keepObjects(workdir, snapshot.tree));
    return { base: snapshot && baseAt(snapshot) };
  });
  return boundTo(
    workIn(endAttempt(next), workdir, headCommit(workdir)),
    workdir,
    'base' in found ? found.base : undefined,
  );
}

/** The state of an item that has been judged in a folder, which from now on is its own. */
export async function rememberFolder(
  tx: Tx,
  item: Item,
  next: Stateful,
  where: Whereabouts,
  finishing = false,
): Promise<Stateful> {
  const { base, change } = where.astray ? {} : await changeAt(tx, item, where);
  if (!change) return next;
  if (!finishing && isLinked(where.workdir)) await keepAs(tx, item, 'seen', where.workdir, change);
  // In the queue it has no base yet, unless it has carried a change here.
  return boundTo(next, where.workdir, item.role === 'queue' ? where.base : base);
}

async function mayHaveOthersFiles(
  { db }: Tx,
  item: Item,
  { workdir, base }: Whereabouts,
  change: Change,
): Promise<boolean> {
  if (base?.backdated || (await isSharedFolder(db, item, workdir))) return true;
  // With no base it is measured from a commit, and so has all that the item before it left uncommitted.
  const last = base ? undefined : (await finishesAfter(db, 0, 1, workdir))[0]?.change;
  return Boolean(last && last.since === change.since && last.files.length);
}

/** Keeps the change with which an item finishes. That of an earlier round counts on, unless this tree has given it up. */
export async function keepFinish(
  tx: Tx,
  item: Item,
  where: Whereabouts,
  remote?: { commit?: string },
): Promise<Change | undefined> {
  const purpose = `finish:${roundOf(item)}` as const;
  if (remote) return keepAs(tx, item, purpose, '', undefined, remote.commit).then(() => undefined);
  const { change, unbound } = await changeAt(tx, item, where);
  if (!change)
    return unbound?.startsWith(GIT_FAILED) ? keepAs(tx, item, purpose, where.workdir).then(() => undefined) : undefined;
  const kept = await changesOf(tx.db, item.id);
  for (const earlier of kept.filter(isFinish)) {
    const then = earlier.change;
    const absent = then && (await orFailure(() => absencesIn(tx, change, [then], [change])));
    if (!Array.isArray(absent) || !absent[0]) continue;
    await dropChange(tx.db, item.id, earlier.purpose);
    await keepChange(tx.db, { ...earlier, purpose: `given-up:${earlier.round}` });
  }
  if (kept.some((one) => one.purpose === 'seen')) await dropChange(tx.db, item.id, 'seen');
  const shared = (await mayHaveOthersFiles(tx, item, where, change)) || undefined;
  await keepAs(tx, item, purpose, where.workdir, { ...change, shared });
  return change;
}
