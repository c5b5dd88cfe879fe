import { policyRefusal } from '../access/proofs/policy.ts';
import type { Config } from '../config/types.ts';
import type { Blocker, Facts, Hold } from '../core/decide.ts';
import type { Item, Setting } from '../core/item.ts';
import type { NoteFacts } from '../core/note-gate.ts';
import { type Policy, policyFor, settingBelow, settingOf, TOP_LEVEL } from '../core/policy.ts';
import { unmetBlockers } from '../store/dependencies.ts';
import { ancestorsOf, openChildrenOf } from '../store/items.ts';
import { readMeta } from '../store/meta.ts';
import { notesOf } from '../store/notes.ts';
import { checkResults, commitFor } from './attested.ts';
import type { Tx } from './call.ts';
import type { CheckJob } from './check-runs.ts';
import { contentionFor } from './leases.ts';
import { checkoutFor } from './workdir.ts';

/** How many blockers or open children a refusal names. */
const NAMED = 50;

export interface Gathered extends Facts {
  ancestors: Item[];
  job: CheckJob;
}

export const settingAt = async (tx: Tx, item: Item): Promise<Setting> =>
  settingOf(tx.config, await ancestorsOf(tx.db, item));

export const policyAt = async (tx: Tx, item: Item): Promise<Policy> =>
  policyFor(tx.config, item, await settingAt(tx, item));

/** An item's place in the tree has no bearing on its notes, so this reads no ancestor. */
export async function noteFacts(tx: Tx, item: Item): Promise<NoteFacts> {
  const policy = policyFor(tx.config, item, TOP_LEVEL);
  return { item, policy, notes: await notesOf(tx.db, item.id), independence: tx.config.independence };
}

/** The ancestors, root first, that hold back what is under them. */
export function holdsAmong(config: Config, ancestors: Item[]): Hold[] {
  const found: Hold[] = [];
  let setting = TOP_LEVEL;
  for (const ancestor of ancestors) {
    const { id: itemId, role, unmet, state } = ancestor;
    if (role === 'blocked') found.push({ itemId, reason: 'blocked' });
    if (unmet > 0) found.push({ itemId, reason: 'dependency' });
    if (
      role === 'queue' &&
      !state.approvals?.start &&
      policyFor(config, ancestor, setting).approval.includes('start')
    ) {
      found.push({ itemId, reason: 'approval' });
    }
    setting = settingBelow(config, ancestor, setting);
  }
  return found;
}

/** An item's own unmet blockers, then its ancestors'. */
export async function blockersOf(tx: Tx, item: Item, ancestors: Item[]): Promise<(Blocker & { title: string })[]> {
  const found: (Blocker & { title: string })[] = [];
  for (const waiting of [item, ...ancestors].filter(({ unmet }) => unmet > 0)) {
    const via = waiting === item ? undefined : waiting.id;
    for (const blocker of await unmetBlockers(tx.db, waiting.id)) found.push({ ...blocker, via });
  }
  return found;
}

export async function startsLeft({ db, config }: Tx): Promise<number | undefined> {
  const { starts } = config.budget;
  return starts === undefined ? undefined : Math.max(0, starts - Number((await readMeta(db, 'starts')) ?? 0));
}

/** Reads all that `decide` needs. It runs no check and takes no fingerprint. */
export async function gather(tx: Tx, item: Item, workdir?: string, commit?: string): Promise<Gathered> {
  const { db, call, config } = tx;
  const ancestors = await ancestorsOf(db, item);
  const policy = policyFor(config, item, settingOf(config, ancestors));
  const job = {
    item,
    checks: policy.checks,
    workdir: policy.checks.length ? checkoutFor(call, item, workdir) : '',
    commit: commitFor(call, item, commit),
  };
  const blockers = await blockersOf(tx, item, ancestors);
  return {
    item,
    ancestors,
    policy,
    job,
    notes: policy.notes.length ? await notesOf(db, item.id) : [],
    independence: config.independence,
    blockers: blockers.slice(0, NAMED).map(({ title: _, ...blocker }) => blocker),
    heldBy: holdsAmong(config, ancestors),
    openChildren: item.openChildren > 0 ? await openChildrenOf(db, item.id, NAMED) : [],
    checks: await checkResults(tx, job),
    configError: call.loaded.error,
    startsLeft: await startsLeft(tx),
    contention: item.role === 'work' ? undefined : await contentionFor(tx, item, policy.resources),
    // A claim keeps agents apart. It does not bind a person.
    actor: call.caller.person ? { id: item.claimedBy ?? '' } : tx.actor,
    unproven: item.claimedBy === null ? undefined : await policyRefusal(tx),
    now: db.now,
  };
}
