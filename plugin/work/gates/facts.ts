import type { Config } from '../../rules/model/config.ts';
import type { Inheritance, Item } from '../../rules/model/item.ts';
import type { Blocker, Facts, Hold } from '../../rules/moves/decide.ts';
import type { NoteFacts } from '../../rules/policy/notes.ts';
import { inheritanceBelow, inheritanceOf, type Policy, policyFor, TOP_LEVEL } from '../../rules/policy/policy.ts';
import { unmetBlockers } from '../../store/items/dependencies.ts';
import { ancestorsOf, openChildrenOf } from '../../store/items/items.ts';
import { notesOf } from '../../store/items/notes.ts';
import { readMeta } from '../../store/sql/meta.ts';
import { policyRefusal } from '../access/proofs/policy.ts';
import type { Tx } from '../call/call.ts';
import { commitFor } from '../checks/attested.ts';
import type { CheckJob } from '../checks/runs.ts';
import { checkResults } from '../checks/runs.ts';
import { checkoutFor } from '../checks/workdir.ts';
import { contentionFor } from '../claims/leases.ts';

/** How many blockers or open children a refusal names. */
const NAMED = 50;

export interface Gathered extends Facts {
  ancestors: Item[];
  job: CheckJob;
}

export const inheritanceAt = async (tx: Tx, item: Item): Promise<Inheritance> =>
  inheritanceOf(tx.config, await ancestorsOf(tx.db, item));

export const policyAt = async (tx: Tx, item: Item): Promise<Policy> =>
  policyFor(tx.config, item, await inheritanceAt(tx, item));

/** An item's place in the tree has no bearing on its notes, so this reads no ancestor. */
export async function noteFacts(tx: Tx, item: Item): Promise<NoteFacts> {
  const policy = policyFor(tx.config, item, TOP_LEVEL);
  return { item, policy, notes: await notesOf(tx.db, item.id), independence: tx.config.independence };
}

/** The ancestors, root first, that hold back what is under them. */
export function holdsAmong(config: Config, ancestors: Item[]): Hold[] {
  const found: Hold[] = [];
  let inherited = TOP_LEVEL;
  for (const ancestor of ancestors) {
    const { id: itemId, role, unmet, state } = ancestor;
    if (role === 'blocked') found.push({ itemId, reason: 'blocked' });
    if (unmet > 0) found.push({ itemId, reason: 'dependency' });
    if (
      role === 'queue' &&
      !state.approvals?.start &&
      policyFor(config, ancestor, inherited).approval.includes('start')
    ) {
      found.push({ itemId, reason: 'approval' });
    }
    inherited = inheritanceBelow(config, ancestor, inherited);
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
  const policy = policyFor(config, item, inheritanceOf(config, ancestors));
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
