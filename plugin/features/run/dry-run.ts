/** What a run would do, if every item passed at its first attempt and all took equally long. */

import { summaryProblem } from '../../rules/gates/summary.ts';
import { ancestorIds, type Item } from '../../rules/model/item.ts';
import { groupBy } from '../../rules/model/lists.ts';
import type { Leftover } from '../../rules/model/run.ts';
import { missingNotes } from '../../rules/policy/notes.ts';
import { hasReviewPhase } from '../../rules/policy/policy.ts';
import { waitsOf } from '../../store/items/dependencies.ts';
import { Call, type Tx } from '../../work/call/call.ts';
import type { Workspace } from '../../work/call/workspace.ts';
import { noteFacts, policyAt } from '../../work/gates/facts.ts';
import { type Preflight, preflight } from './before/preflight.ts';
import { inTurnOrder } from './schedule.ts';
import type { RunOptions } from './sitting/options.ts';
import { itemsIn, runBranch } from './sitting/scope.ts';
import { advanceCommand, standingOf } from './sitting/standing.ts';

export interface Planned {
  itemId: string;
  title: string;
  /** What it needs besides a worker, or for a parent besides its gates. */
  needs: string[];
}

export interface DryRun {
  branch: string;
  batches: Planned[][];
  commands: { agent: string; setup?: string; checks: string[] };
  waiting: Leftover[];
  /** What waits for those, or lies beyond `--max-items`. */
  remaining: string[];
  warnings: string[];
}

async function planned(tx: Tx, item: Item): Promise<Planned> {
  const policy = await policyAt(tx, item);
  const notes = await noteFacts(tx, item);
  const lacksWriting =
    missingNotes(notes, 'review').some(({ role }) => role === 'work') || summaryProblem(item.summary, policy.summary);
  const needs = [
    ...(item.children ? ['then closes through its gates'] : []),
    ...(item.children && lacksWriting ? ['an agent to write it up'] : []),
    ...(item.role === 'queue' && missingNotes(notes, 'work').length ? ['a planner'] : []),
    ...(hasReviewPhase(policy) ? ['a reviewer'] : []),
    ...policy.approval.map((point) => `your approval to ${point}`),
  ];
  return { itemId: item.id, title: item.title, needs };
}

async function heldBack(tx: Tx, found: Preflight): Promise<Leftover[]> {
  const view = {
    scope: found.scope,
    token: 'none',
    inScope: new Map((await itemsIn(tx, found)).map((one) => [one.id, one])),
  };
  const held: Leftover[] = [];
  for (const item of found.open) {
    const blocked = { why: 'It is blocked.', fix: advanceCommand(item.id, 'resume') };
    const standing = item.role === 'blocked' ? blocked : await standingOf(tx, view, item);
    if ('why' in standing) held.push({ itemId: item.id, title: item.title, why: standing.why, fix: standing.fix });
  }
  return held;
}

async function order(tx: Tx, { open }: Preflight, held: Leftover[], options: RunOptions) {
  const stuck = new Set(held.map(({ itemId }) => itemId));
  const left = new Map(open.toSorted(inTurnOrder).map((item) => [item.id, item]));
  const waits = groupBy(await waitsOf(tx.db, 'blocked', [...left.keys()]), ({ blocked }) => blocked);
  const isFree = (id: string) => !stuck.has(id) && !waits.get(id)?.some(({ blocker }) => left.has(blocker));
  const takeReady = (kind: 'tasks' | 'parents', most?: number): Item[] => {
    const parents = new Set([...left.values()].flatMap(ancestorIds));
    const taken = [...left.values()]
      .filter(({ id, children }) => kind === (children ? 'parents' : 'tasks') && !parents.has(id))
      .filter((item) => [...ancestorIds(item), item.id].every(isFree))
      .slice(0, most);
    for (const { id } of taken) left.delete(id);
    return taken;
  };
  const batches: Planned[][] = [];
  for (let allowed = options.maxItems ?? Number.POSITIVE_INFINITY; ; ) {
    const items = takeReady('tasks', Math.min(options.parallel, allowed));
    allowed -= items.length;
    // A parent closes with the batch of its last task.
    for (let closing = takeReady('parents'); closing.length; closing = takeReady('parents')) items.push(...closing);
    if (items.length === 0) return { batches, remaining: [...left.keys()].filter((id) => !stuck.has(id)) };
    const batch: Planned[] = [];
    for (const item of items) batch.push(await planned(tx, item));
    batches.push(batch);
  }
}

export async function dryRun(workspace: Workspace, options: RunOptions): Promise<DryRun> {
  const call = await Call.begin(workspace);
  const found = await preflight(call, options);
  const commands = {
    agent: found.agent.commandLine(),
    setup: call.loaded.config.worktreeSetup?.run,
    checks: found.checks.map(({ check }) => check.run),
  };
  const warnings = [...(found.untrusted ? [found.untrusted] : []), ...found.warnings];
  return call.read(async (tx) => {
    const waiting = await heldBack(tx, found);
    return {
      branch: runBranch(found.scope),
      ...(await order(tx, found, waiting, options)),
      commands,
      waiting,
      warnings,
    };
  });
}
