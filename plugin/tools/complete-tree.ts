import type { Blocker } from '../rules/gates/dependencies.ts';
import { ancestorIds, type Item } from '../rules/model/item.ts';
import { finishOrder } from '../rules/model/order.ts';
import { invalid } from '../rules/text/fault.ts';
import { LIMITS } from '../rules/text/limits.ts';
import { waitsOf } from '../store/items/dependencies.ts';
import { descendantsOf, findItem, itemById } from '../store/items/items.ts';
import type { Tx } from '../work/call/call.ts';
import type { Transition } from '../work/moves/move.ts';
import { commitArg, flag, list, name, needed, oneOf, type Shaped, text } from './frame/args.ts';
import { defineTool } from './frame/tool.ts';
import { tryMove } from './views/moves.ts';

const ARGS = {
  rootId: name,
  includeRoot: flag,
  itemIds: list(name),
  trigger: oneOf(['complete', 'cancel']),
  summary: text(LIMITS.summary),
  commit: commitArg,
};

type Result = { itemId: string; title: string; applied: boolean; skipped?: true } & Record<string, unknown>;

async function inOrder({ db }: Tx, { rootId, includeRoot = true, itemIds }: Shaped<typeof ARGS>): Promise<Item[]> {
  if (rootId && itemIds) throw invalid('Give rootId or itemIds, not both.');
  const items = new Map<string, Item>();
  if (rootId) {
    const root = await findItem(db, rootId);
    for (const item of [...(includeRoot ? [root] : []), ...(await descendantsOf(db, root))]) items.set(item.id, item);
  } else {
    for (const ref of needed(itemIds, 'rootId or itemIds')) {
      const item = await findItem(db, ref);
      items.set(item.id, item);
    }
  }
  const all = [...items.values()];
  const waiting = new Set(all.flatMap((item) => [item.id, ...ancestorIds(item)]));
  return finishOrder(all, await waitsOf(db, 'blocked', [...waiting]));
}

async function finish(tx: Tx, planned: Item, transition: Transition, stuck: Set<string>): Promise<Result> {
  const { id: itemId, title, role, statusLabel } = await itemById(tx.db, planned.id);
  if (planned.role === 'terminal')
    return { itemId, title, applied: false, skipped: true, skippedReason: 'already terminal' };
  if (role === 'terminal')
    return {
      itemId,
      title,
      applied: true,
      trigger: transition.trigger,
      statusLabel: statusLabel ?? undefined,
      byCascade: true,
    };
  const { applied, error, expectedNotes: _, ...rest } = await tryMove(tx, itemId, transition);
  if (applied || rest.finishRequested) return { ...rest, itemId, title, applied, trigger: transition.trigger };
  const blockers = blockersIn(rest);
  if (blockers.some(({ fromItemId }) => stuck.has(fromItemId))) {
    return { itemId, title, applied, skipped: true, skippedReason: 'dependency gate failed', blockers };
  }
  return { ...rest, itemId, title, applied, gateErrors: [error] };
}

const blockersIn = (result?: Record<string, unknown>): Blocker[] => (result?.blockers ?? []) as Blocker[];

/** No order foresees that a blocker will be started by one of its children, so what waits for a start is tried again. */
function worthRetrying(tried: Item[], results: Map<string, Result>): Item[] {
  const of = (item: Item): Result | undefined => results.get(item.id);
  const waitedForStart = (item: Item): boolean =>
    blockersIn(of(item)).some(({ requiredRole }) => requiredRole !== 'terminal');
  if (!tried.some(waitedForStart) || !tried.some((item) => of(item)?.applied)) return [];
  return tried.filter((item) => blockersIn(of(item)).length || of(item)?.openChildren);
}

export const completeTree = defineTool({
  name: 'complete_tree',
  description: 'Complete or cancel a tree or list of items, blockers and children first. Each must pass its gates.',
  effect: 'destructive',
  args: ARGS,
  async run(call, args) {
    const outcomes = new Map<string, Result>();
    const stuck = new Set<string>();
    for (let due = await call.read((tx) => inOrder(tx, args)); due.length; due = worthRetrying(due, outcomes)) {
      for (const item of due) {
        const result = await call.write((tx) =>
          finish(
            tx,
            item,
            { trigger: args.trigger ?? 'complete', summary: args.summary, isShared: true, commit: args.commit },
            stuck,
          ),
        );
        if (!result.applied) stuck.add(item.id);
        outcomes.set(item.id, result);
      }
    }
    const results = [...outcomes.values()];
    const completed = results.filter(({ applied }) => applied).length;
    const skipped = results.filter((result) => result.skipped).length;
    const requested = results.filter((result) => result.finishRequested).length;
    const gateFailures = results.length - completed - skipped - requested;
    return {
      results,
      summary: { total: results.length, completed, skipped, gateFailures, requested: requested || undefined },
    };
  },
});
