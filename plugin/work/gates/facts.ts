import { isTrusted } from '../../checks/trust.ts';
import { holdsAmong } from '../../rules/gates/ancestors.ts';
import type { LastRun } from '../../rules/gates/checks.ts';
import type { Blocker } from '../../rules/gates/dependencies.ts';
import type { Judged } from '../../rules/gates/gate.ts';
import type { Facts, Obstacles } from '../../rules/gates/list.ts';
import type { Actor } from '../../rules/model/actor.ts';
import type { Item } from '../../rules/model/item.ts';
import type { Inheritance } from '../../rules/model/state.ts';
import { testFindingsOf } from '../../rules/model/state.ts';
import { sentencesFor } from '../../rules/moves/explain.ts';
import { isBound } from '../../rules/policy/binding.ts';
import type { NoteFacts } from '../../rules/policy/notes.ts';
import { workersOn } from '../../rules/policy/notes.ts';
import { inheritanceOf, isParent, type Policy, policyFor, TOP_LEVEL } from '../../rules/policy/policy.ts';
import { evidenceOf } from '../../store/history/evidence.ts';
import { entries } from '../../store/history/history.ts';
import { unmetBlockers } from '../../store/items/dependencies.ts';
import { ancestorsOf, descendantsOf, openChildrenOf } from '../../store/items/items.ts';
import { notesOf } from '../../store/items/notes.ts';
import { policyRefusal } from '../access/proofs/policy.ts';
import type { Call, Tx } from '../call/call.ts';
import type { Asking, Whereabouts } from '../changes/whereabouts.ts';
import { locateWork } from '../changes/whereabouts.ts';
import { isAttested } from '../changes/workdir.ts';
import { commitFor } from '../checks/attested.ts';
import type { CheckJob } from '../checks/one-run.ts';
import { checkResults } from '../checks/runs.ts';
import { contentionFor } from '../claims/leases.ts';
import { unverifiedBlockers } from '../tests/test-first.ts';
import { startsLeft } from './budget.ts';
import type { CodeFacts, Known } from './code-facts.ts';
import { codeFacts, judgesCode, unwaived } from './code-facts.ts';

/** How many blockers or open children a refusal names. */
const NAMED = 50;

export interface Gathered extends Facts, CodeFacts {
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
  const notes = await notesOf(tx.db, item.id);
  return {
    item,
    policy,
    notes,
    independence: tx.config.independence,
    workersBelow: await workersUnder(tx, item, policy),
  };
}

async function workersUnder({ db, config }: Tx, item: Item, policy: Policy): Promise<Actor[] | undefined> {
  const isReviewed = policy.notes.some(({ independent }) => independent) || testFindingsOf(item).length > 0;
  if (!isParent(item) || !isReviewed) return undefined;
  const below = await descendantsOf(db, item, { deleted: true });
  return below.flatMap((one) => workersOn(one, policyFor(config, one, TOP_LEVEL)));
}

/** Where an item's work is, for whoever needs no other fact. */
export async function whereaboutsOf(tx: Tx, item: Item, asking: Asking = {}): Promise<Whereabouts> {
  const ancestors = await ancestorsOf(tx.db, item);
  const policy = policyFor(tx.config, item, inheritanceOf(tx.config, ancestors));
  return locateWork(tx, item, isBound(tx.config, policy, ancestors), asking);
}

/** An item's own unmet blockers, then its ancestors'. */
export async function blockersOf(tx: Tx, item: Item, ancestors: Item[]): Promise<Blocker[]> {
  const found: Blocker[] = [];
  for (const waiting of [item, ...ancestors].filter(({ unmet }) => unmet > 0)) {
    const via = waiting === item ? undefined : waiting.id;
    for (const blocker of await unmetBlockers(tx.db, waiting.id)) found.push({ ...blocker, via });
  }
  return [...found, ...(await unverifiedBlockers(tx, item, ancestors))];
}

async function holdReason({ db }: Tx, { id, statusLabel }: Item): Promise<string | undefined> {
  const [move] = await entries(db, { itemId: id, kind: 'moved' }, 1);
  const said = move?.detail.summary || statusLabel || '';
  return said === 'blocked' ? undefined : said;
}

async function lastRunsOf({ db, call }: Tx, { item, checks, attested }: CheckJob): Promise<Map<string, LastRun>> {
  const runs = new Map<string, LastRun>();
  for (const { name, status, at } of await evidenceOf(db, item.id))
    runs.set(name, { status, stale: at < item.roleChangedAt });
  for (const check of attested ? [] : checks)
    if (!isTrusted(call.workspace.location, check)) runs.set(check.name, { status: 'untrusted' });
  return runs;
}

/** Reads all that the gates need. It runs no check. */
export async function gather(tx: Tx, item: Item, known: Known = {}): Promise<Gathered> {
  const { db, call, config } = tx;
  const ancestors = known.ancestors ?? (await ancestorsOf(db, item));
  const policy = policyFor(config, item, inheritanceOf(config, ancestors));
  const notes = policy.notes.length || testFindingsOf(item).length ? await notesOf(db, item.id) : [];
  const commit = commitFor(call, item, known.commit);
  const written = { item, policy, notes, independence: config.independence };
  const code = judgesCode(config, written, ancestors, known)
    ? await codeFacts(tx, written, ancestors, { ...known, commit })
    : undefined;
  const attested = code?.attested ?? isAttested(call);
  const checks = unwaived(policy, code?.waived);
  const job = { item, checks, workdir: code?.where?.workdir ?? '', commit, attested };
  const blockers = await blockersOf(tx, item, ancestors);
  const facts: Gathered = {
    item,
    ancestors,
    policy,
    job,
    notes,
    workersBelow: await workersUnder(tx, item, policy),
    independence: config.independence,
    blockers: blockers.slice(0, NAMED),
    holdReason: item.role === 'blocked' ? await holdReason(tx, item) : undefined,
    heldBy: holdsAmong(config, ancestors),
    openChildren: item.openChildren > 0 ? await openChildrenOf(db, item.id, NAMED) : [],
    checks: job.checks.length ? await checkResults(tx, job) : new Map(),
    lastRuns: job.checks.length ? await lastRunsOf(tx, job) : undefined,
    configError: call.loaded.error,
    startsLeft: await startsLeft(tx),
    contention: item.role === 'work' ? undefined : await contentionFor(tx, item, policy.resources),
    // A claim keeps agents apart. It does not bind a person.
    actor: call.caller.person ? { id: item.claimedBy ?? '' } : tx.actor,
    unproven: item.claimedBy === null ? undefined : await policyRefusal(tx),
    merges: call.caller.merges,
    runAgent: call.caller.runAgent,
    now: db.now,
    attested,
    needed: [],
  };
  return Object.assign(facts, code);
}

/** One sentence for each thing in the way, with what an agent can do about it. */
export const advice = (call: Call, { item }: Judged, obstacles: Obstacles): string[] =>
  sentencesFor(obstacles, { item, command: (...args) => call.command(...args) });
