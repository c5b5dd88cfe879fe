import { liveClaim } from '../rules/model/item.ts';
import { advice } from '../work/gates/facts.ts';
import { nextItems } from '../work/standing/next.ts';
import { outlook } from '../work/standing/outlook.ts';
import { flag, integer, oneOf, pageSize } from './frame/args.ts';
import { fitting } from './frame/fit.ts';
import { FILTERS, filterOf } from './frame/item-args.ts';
import { defineTool } from './frame/tool.ts';
import { breadcrumbs, tagString } from './views/items.ts';

export const SELECTOR = {
  ...FILTERS,
  role: oneOf(['queue', 'work', 'review', 'blocked']),
  complexityMax: integer(1, 10),
  orderBy: oneOf(['priority', 'oldest', 'newest']),
};

export const getNextItem = defineTool({
  name: 'get_next_item',
  description: 'Best items to take now (not blocked, held or claimed), by priority, then lower complexity, then age.',
  effect: 'reads',
  args: { ...SELECTOR, limit: pageSize(), includeDetails: flag, includeAncestors: flag, includeClaimed: flag },
  run: (call, { limit = 1, orderBy, includeDetails, includeAncestors, includeClaimed, ...filters }) =>
    call.read(async (tx) => {
      const views: object[] = [];
      const offers = await nextItems(tx, await filterOf(tx.db, filters), { limit, orderBy, includeClaimed });
      for (const { item, ancestors } of offers) {
        const { facts, decision } = await outlook(tx, item, ancestors);
        views.push({
          itemId: item.id,
          title: item.title,
          role: item.role,
          priority: item.priority,
          complexity: item.complexity ?? undefined,
          awaitingApproval: item.awaiting ?? decision.obstacles.approval?.point,
          reason: advice(call, facts, decision.obstacles).join(' ') || undefined,
          isClaimed: includeClaimed ? liveClaim(item, tx.db.now) !== undefined : undefined,
          ...(includeDetails && {
            summary: item.summary || undefined,
            tags: tagString(item),
            type: item.type ?? undefined,
            parentId: item.parentId ?? undefined,
          }),
          ancestors: includeAncestors ? await breadcrumbs(tx.db, item) : undefined,
        });
      }
      const recommendations = fitting(views);
      return { recommendations, total: recommendations.length };
    }),
});
