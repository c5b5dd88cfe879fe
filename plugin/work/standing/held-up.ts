import { isTrusted } from '../../checks/trust.ts';
import { TASKORCH } from '../../project/installation.ts';
import type { Item } from '../../rules/model/item.ts';
import { runHoldOf } from '../../rules/model/state.ts';
import { awaitsClosing } from '../../rules/moves/cascade.ts';
import { planIdOf } from '../../rules/plans/plan-id.ts';
import { policyFor, TOP_LEVEL } from '../../rules/policy/policy.ts';
import { some } from '../../rules/text/text.ts';
import { liveLeases } from '../../store/items/leases.ts';
import { itemsThatAre } from '../../store/items/lists.ts';
import { unheldItems } from '../../store/items/standing.ts';
import { runRecords } from '../../store/project/runs.ts';
import type { Tx } from '../call/call.ts';
import { startsLeft } from '../gates/budget.ts';
import { unapprovedParents } from '../gates/unapproved.ts';
import { hindrancesOf, isStuck } from './outlook.ts';
import type { Tree } from './tree.ts';
import { behindUnlanded } from './unlanded-waits.ts';

/** The stuck items that the store's counts don't show: a failed check, changed tests, a rejection, unlanded work, or a lease that others hold. */
export async function stuckByGates(tx: Tx, top?: Item): Promise<Item[]> {
  const usesResources = (item: Item): boolean => policyFor(tx.config, item, TOP_LEVEL).resources.length > 0;
  const queued = (await liveLeases(tx.db)).length ? await unheldItems(tx.db, top, 'queued') : [];
  const behind = await behindUnlanded(tx, top);
  const sure = new Set(behind.filter(({ isSure }) => isSure).map(({ item }) => item.id));
  const suspects = [
    ...(await unheldItems(tx.db, top, 'setBack')),
    ...queued.filter(usesResources),
    ...behind.map(({ item }) => item),
  ];
  const stuck: Item[] = [];
  for (const item of new Map(suspects.map((one) => [one.id, one])).values())
    if (sure.has(item.id) || (await hindrancesOf(tx, item)).some(isStuck)) stuck.push(item);
  return stuck;
}

/** Why an item is stuck, a phrase for each cause. */
export const whyStuck = async (tx: Tx, item: Item): Promise<string[]> =>
  (await hindrancesOf(tx, item)).filter(isStuck).map(({ text }) => text);

export interface Request {
  itemId?: string;
  planId?: string;
  title: string;
  needs: string;
  command?: string;
}

/** A run that the store knows is shown as such. A restore can bring holds without it. */
async function heldByUnknownRuns({ db }: Tx, { branches }: Tree): Promise<Request[]> {
  const held = branches.map(({ item }) => item).filter(runHoldOf);
  const known = new Set(held.length ? (await runRecords(db)).map(({ scope }) => scope) : []);
  const ids = new Set<string | null>(held.map(({ id }) => id));
  return held
    .filter((item) => !known.has(runHoldOf(item)?.scope ?? '') && !ids.has(item.parentId))
    .map((item) => ({
      itemId: item.id,
      planId: planIdOf(item),
      title: item.title,
      needs: 'free it from a run elsewhere',
      command: `${TASKORCH} release ${item.id}`,
    }));
}

/** What goes no further until a person acts. */
export async function waitingForPerson(tx: Tx, tree: Tree, top?: Item): Promise<Request[]> {
  const { branches } = tree;
  const found: Request[] = [];
  if (tx.call.loaded.error)
    found.push({ title: 'The config has an error', needs: 'fix it', command: `${TASKORCH} schemas validate` });
  if (tx.call.loaded.gone)
    found.push({
      title: 'The config file is missing, and the last one holds',
      needs: 'leave an empty file for no gates, or put it back',
      command: `${TASKORCH} init`,
    });
  const untrusted = [...tx.config.checks.values()].filter((check) => !isTrusted(tx.call.workspace.location, check));
  if (untrusted.length) {
    const title = `Checks that may not run yet: ${some(untrusted.map(({ name }) => name))}`;
    found.push({ title, needs: 'read and allow them', command: `${TASKORCH} trust` });
  }
  if ((await startsLeft(tx)) === 0)
    found.push({ title: 'The budget of starts is spent', needs: 'refill it', command: `${TASKORCH} refill` });
  const unapproved = new Set(await unapprovedParents(tx));
  for (const { item } of branches) {
    const point = item.awaiting ?? (unapproved.has(item.id) && 'start');
    if (!point || item.role === 'terminal') continue;
    const command = `${TASKORCH} approve ${item.id}`;
    found.push({ itemId: item.id, planId: planIdOf(item), title: item.title, needs: `approve its ${point}`, command });
  }
  found.push(...(await heldByUnknownRuns(tx, tree)));
  const { items } = await itemsThatAre(tx.db, 'cascading', { ancestor: top }, { limit: branches.length + 1 });
  // A plan's parent task that came in open over ticked children is offered to agents, like any queued task.
  const offered = new Set(
    branches.flatMap(({ item, progress }) => (item.role === 'queue' && progress.done > 0 ? item.id : [])),
  );
  for (const item of top ? [top, ...items] : items) {
    if (!awaitsClosing(tx.config, item) || (offered.has(item.id) && planIdOf(item))) continue;
    const needs = 'its children are finished: tell the agent whether to finish it';
    found.push({ itemId: item.id, planId: planIdOf(item), title: item.title, needs });
  }
  return found;
}
