import { findItem } from '../store/items/items.ts';
import { integer, name, needed, oneOf, pageSize } from './frame/args.ts';
import { findOptional } from './frame/item-args.ts';
import { defineTool } from './frame/tool.ts';

const OF_AN_ITEM = {
  plan: () => import('../features/qa/plan/review.ts'),
  execution: () => import('../features/qa/execution/review.ts'),
  content: () => import('../features/qa/content/review.ts'),
};

export const reviewWork = defineTool({
  name: 'review_work',
  description:
    "Computed QA findings. plan: a parent's tasks, batches and agents. execution: the history. content: summary and notes. trends: across finished items.",
  effect: 'reads',
  args: {
    operation: oneOf(['plan', 'execution', 'content', 'trends']),
    itemId: name,
    limit: pageSize(200),
    offset: integer(0),
    taskOffset: integer(0),
  },
  required: ['operation'],
  async run(call, { operation, itemId, limit = 50, offset = 0, taskOffset }) {
    const page = { limit, offset, taskOffset };
    if (operation === 'trends') {
      const { review } = await import('../features/qa/trends/review.ts');
      return call.read(async (tx) => review(tx, await findOptional(tx.db, itemId), page));
    }
    const { review } = await OF_AN_ITEM[operation]();
    return call.read(async (tx) => review(tx, await findItem(tx.db, needed(itemId, 'itemId')), page));
  },
});
