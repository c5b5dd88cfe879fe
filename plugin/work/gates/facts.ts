import { isTrusted } from '../../checks/trust.ts';
import { holdsAmong } from '../../rules/gates/ancestors.ts';
import type { LastRun } from '../../rules/gates/checks.ts';
import type { Blocker } from '../../rules/gates/dependencies.ts';
import type { Judged } from '../../rules/gates/gate.ts';
import type { Facts, Obstacles } from '../../rules/gates/list.ts';
import type { Check } from '../../rules/model/config.ts';
import type { Item } from '../../rules/model/item.ts';
import type { Inheritance } from '../../rules/model/state.ts';
import { sentencesFor } from '../../rules/moves/explain.ts';
import type { NoteFacts } from '../../rules/policy/notes.ts';
import { inheritanceOf, type Policy, policyFor, TOP_LEVEL } from '../../rules/policy/policy.ts';
import { evidenceOf } from '../../store/history/evidence.ts';
import { entries } from '../../store/history/history.ts';
import { unmetBlockers } from '../../store/items/dependencies.ts';
import { ancestorsOf, openChildrenOf } from '../../store/items/items.ts';
import { notesOf } from '../../store/items/notes.ts';
import { policyRefusal } from '../access/proofs/policy.ts';
import type { Call, Tx } from '../call/call.ts';
import { commitFor, isAttested } from '../checks/attested.ts';
import type { CheckJob } from '../checks/runs.ts';
import { checkResults } from '../checks/runs.ts';
import { checkoutFor } from '../checks/workdir.ts';
import { contentionFor } from '../claims/leases.ts';
import { startsLeft } from './budget.ts';

/** How many blockers or open children a refusal names. */
const NAMED = 50;

export interface Gathered extends Facts {
  ancestors: Item[];
  job: CheckJob;
}

/** What the caller has named, or has read already. */
interface Known {
  workdir?: string;
  commit?: string;
  ancestors?: Item[];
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

/** An item's own unmet blockers, then its ancestors'. */
export async function blockersOf(tx: Tx, item: Item, ancestors: Item[]): Promise<Blocker[]> {
  const found: Blocker[] = [];
  for (const waiting of [item, ...ancestors].filter(({ unmet }) => unmet > 0)) {
    const via = waiting === item ? undefined : waiting.id;
    for (const blocker of await unmetBlockers(tx.db, waiting.id)) found.push({ ...blocker, via });
  }
  return found;
}

async function holdReason({ db }: Tx, { id, statusLabel }: Item): Promise<string | undefined> {
  const [move] = await entries(db, { itemId: id, kind: 'moved' }, 1);
  const said = move?.detail.summary || statusLabel || '';
  return said === 'blocked' ? undefined : said;
}

async function lastRunsOf({ db, call }: Tx, item: Item, checks: Check[]): Promise<Map<string, LastRun>> {
  const runs = new Map<string, LastRun>();
  for (const { name, status, at } of await evidenceOf(db, item.id))
    runs.set(name, { status, stale: at < item.roleChangedAt });
  for (const check of isAttested(call) ? [] : checks)
    if (!isTrusted(call.workspace.location, check)) runs.set(check.name, { status: 'untrusted' });
  return runs;
}

/** Reads all that the gates need. It runs no check and takes no fingerprint. */
export async function gather(tx: Tx, item: Item, known: Known = {}): Promise<Gathered> {
  const { workdir, commit } = known;
  const { db, call, config } = tx;
  const ancestors = known.ancestors ?? (await ancestorsOf(db, item));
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
    blockers: blockers.slice(0, NAMED),
    holdReason: item.role === 'blocked' ? await holdReason(tx, item) : undefined,
    attested: isAttested(call),
    heldBy: holdsAmong(config, ancestors),
    openChildren: item.openChildren > 0 ? await openChildrenOf(db, item.id, NAMED) : [],
    checks: job.checks.length ? await checkResults(tx, job) : new Map(),
    lastRuns: job.checks.length ? await lastRunsOf(tx, item, job.checks) : undefined,
    configError: call.loaded.error,
    startsLeft: await startsLeft(tx),
    contention: item.role === 'work' ? undefined : await contentionFor(tx, item, policy.resources),
    // A claim keeps agents apart. It does not bind a person.
    actor: call.caller.person ? { id: item.claimedBy ?? '' } : tx.actor,
    unproven: item.claimedBy === null ? undefined : await policyRefusal(tx),
    now: db.now,
  };
}

/** One sentence for each thing in the way, with what an agent can do about it. */
export const advice = (call: Call, { item }: Judged, obstacles: Obstacles): string[] =>
  sentencesFor(obstacles, { item, command: (...args) => call.command(...args) });
