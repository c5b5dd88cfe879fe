import { invalid } from '../rules/text/fault.ts';
import { isoTime } from '../rules/text/text.ts';
import { claimCounts } from '../store/items/counts.ts';
import { findItem } from '../store/items/items.ts';
import { flag, integer, name, needed, oneOf, pageSize, time } from './frame/args.ts';
import { findOptional } from './frame/item-args.ts';
import { defineTool } from './frame/tool.ts';
import { itemContext } from './views/context.ts';
import { breadcrumbs } from './views/items.ts';
import { defaultScope, readyUnder, situation } from './views/situation.ts';

const DAY_MS = 24 * 60 * 60 * 1000;

export const getContext = defineTool({
  name: 'get_context',
  description:
    'With itemId: its notes, gates, evidence; brief: all a fresh agent needs, in maxTokens (2000). Without: what is active, stalled, blocked or awaits a person; since (ISO) adds moves.',
  effect: 'reads',
  args: {
    itemId: name,
    brief: flag,
    maxTokens: integer(1),
    seat: name,
    since: time,
    mode: oneOf(['item', 'session-resume', 'health-check']),
    ancestorId: name,
    includeAncestors: flag,
    limit: pageSize(200),
  },
  run: (call, args) =>
    call.read(async (tx) => {
      const { itemId, maxTokens, seat, since, ancestorId, includeAncestors, limit = 50 } = args;
      const brief = args.brief ?? (maxTokens !== undefined || seat !== undefined);
      const mode = args.mode ?? (itemId || brief ? 'item' : since === undefined ? 'health-check' : 'session-resume');
      if (!brief && (maxTokens !== undefined || seat)) throw invalid('maxTokens and seat go with brief: true.');
      if (brief && mode !== 'item') throw invalid('A brief is for one item. Give itemId, and leave out mode.');
      if (mode === 'item') {
        if (since !== undefined || ancestorId)
          throw invalid('since and ancestorId are for the summary. Leave them out, or leave out itemId.');
        const item = await findItem(tx.db, needed(itemId, 'itemId'));
        if (brief) return (await import('../features/brief/brief.ts')).briefFor(tx, item, maxTokens, seat);
        return {
          ...(await itemContext(tx, item)),
          ancestors: includeAncestors ? await breadcrumbs(tx.db, item) : undefined,
        };
      }
      if (itemId) throw invalid(`Mode ${mode} takes no itemId. Use ancestorId to narrow it.`);
      const from = since ?? (mode === 'session-resume' ? tx.db.now - DAY_MS : undefined);
      const ancestor = await findOptional(tx.db, ancestorId);
      const scope = ancestor ?? (await defaultScope(tx));
      return {
        mode,
        since: from === undefined ? undefined : isoTime(from),
        ...(await situation(tx, { ancestor: scope, since: from, limit, includeAncestors })),
        claimSummary: mode === 'health-check' ? await claimCounts(tx.db, { ancestor: scope }) : undefined,
        ...(ancestor && (await readyUnder(tx, ancestor, limit))),
      };
    }),
});
