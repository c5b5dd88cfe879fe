import { holdsAmong } from '../rules/gates/ancestors.ts';
import type { Item } from '../rules/model/item.ts';
import { unlessEmpty } from '../rules/model/lists.ts';
import { obstacleFields } from '../rules/moves/explain.ts';
import { ancestorsOf } from '../store/items/items.ts';
import { itemsThatAre } from '../store/items/lists.ts';
import type { Tx } from '../work/call/call.ts';
import { blockersOf } from '../work/gates/facts.ts';
import { unapprovedParents } from '../work/gates/unapproved.ts';
import { flag, integer, name, pageSize } from './frame/args.ts';
import { listPage } from './frame/fit.ts';
import { filterOf } from './frame/item-args.ts';
import { defineTool } from './frame/tool.ts';
import { breadcrumbs, tagString } from './views/items.ts';

const NAMED = 20;

async function whyBlocked(tx: Tx, item: Item): Promise<object> {
  const ancestors = await ancestorsOf(tx.db, item);
  const blockers = await blockersOf(tx, item, ancestors);
  return {
    itemId: item.id,
    title: item.title,
    role: item.role,
    priority: item.priority,
    complexity: item.complexity ?? undefined,
    blockType: item.role === 'blocked' ? 'explicit' : item.unmet + item.held > 0 ? 'dependency' : 'approval',
    blockedBy: blockers.slice(0, NAMED).map(({ fromItemId, title, currentRole, requiredRole, via }) => ({
      itemId: fromItemId,
      title,
      role: currentRole,
      unblockAt: requiredRole === 'terminal' ? undefined : requiredRole,
      effectiveUnblockRole: requiredRole,
      satisfied: false,
      via,
    })),
    blockerCount: blockers.length,
    ...obstacleFields({ ancestors: unlessEmpty(holdsAmong(tx.config, ancestors)) }),
  };
}

export const getBlockedItems = defineTool({
  name: 'get_blocked_items',
  description: 'Items on hold, or held by a blocker or ancestor, and why.',
  effect: 'reads',
  args: {
    parentId: name,
    ancestorId: name,
    includeDetails: flag,
    includeAncestors: flag,
    limit: pageSize(),
    offset: integer(0),
  },
  aliases: { includeItemDetails: 'includeDetails' },
  run: (call, { includeDetails, includeAncestors, limit = 100, offset = 0, ...scope }) =>
    call.read(async (tx) => {
      const filter = await filterOf(tx.db, scope);
      const { items, total } = await itemsThatAre(
        tx.db,
        'stuck',
        filter,
        { limit, offset },
        await unapprovedParents(tx),
      );
      const views: object[] = [];
      for (const item of items) {
        views.push({
          ...(await whyBlocked(tx, item)),
          ...(includeDetails && { summary: item.summary || undefined, tags: tagString(item) }),
          ancestors: includeAncestors ? await breadcrumbs(tx.db, item) : undefined,
        });
      }
      return listPage('blockedItems', views, offset, total);
    }),
});
