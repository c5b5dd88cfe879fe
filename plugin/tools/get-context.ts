import { invalid } from '../core/fault.ts';
import { findItem } from '../store/items.ts';
import { flag, name, needed, oneOf, pageSize, time } from './frame/args.ts';
import { findOptional } from './frame/common-args.ts';
import { defineTool } from './frame/tool.ts';
import { itemContext } from './views/context.ts';
import { breadcrumbs } from './views/items.ts';
import { situation } from './views/situation.ts';

const DAY_MS = 24 * 60 * 60 * 1000;

export const getContext = defineTool({
  name: 'get_context',
  description:
    'With itemId: its notes, gates and evidence. Without: what is active, stalled, blocked or waiting for a person; since (ISO) adds recent moves.',
  effect: 'reads',
  args: {
    itemId: name,
    since: time,
    mode: oneOf(['item', 'session-resume', 'health-check']),
    ancestorId: name,
    includeAncestors: flag,
    limit: pageSize(200),
  },
  run: (
    call,
    {
      itemId,
      since,
      ancestorId,
      includeAncestors,
      limit = 50,
      mode = itemId ? 'item' : since === undefined ? 'health-check' : 'session-resume',
    },
  ) =>
    call.read(async (tx) => {
      if (mode === 'item') {
        if (since !== undefined || ancestorId)
          throw invalid('since and ancestorId are for the summary. Leave them out, or leave out itemId.');
        const item = await findItem(tx.db, needed(itemId, 'itemId'));
        return {
          ...(await itemContext(tx, item)),
          ancestors: includeAncestors ? await breadcrumbs(tx.db, item) : undefined,
        };
      }
      if (itemId) throw invalid(`Mode ${mode} takes no itemId. Use ancestorId to narrow it.`);
      const from = since ?? (mode === 'session-resume' ? tx.db.now - DAY_MS : undefined);
      return {
        mode,
        ...(await situation(tx, {
          ancestor: await findOptional(tx.db, ancestorId),
          since: from,
          limit,
          includeAncestors,
        })),
      };
    }),
});
