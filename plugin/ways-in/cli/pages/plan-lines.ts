import { disagreements, TICKED } from '../../../features/tracking/claims.ts';
import { ancestorIds, type Item } from '../../../rules/model/item.ts';
import type { Tx } from '../../../work/call/call.ts';

interface Row {
  itemId: string;
  title: string;
  reasons: string[];
  holds: number;
}

/** For `status`: the items, under `top`, whose lines in a tracked plan disagree with them. */
export async function planRows(tx: Tx, top: Item | undefined): Promise<Record<'ticked' | 'notInPlan', Row[]>> {
  const { claims, missing, unread } = await disagreements(tx);
  const row = (item: Item, ...reasons: string[]): Row[] =>
    !top || [item.id, ...ancestorIds(item)].includes(top.id)
      ? [{ itemId: item.id, title: item.title, reasons, holds: 0 }]
      : [];
  const cancel = ({ id }: Item) => tx.call.command('call', 'advance_item', `{"itemId":"${id}","trigger":"cancel"}`);
  return {
    ticked: claims.flatMap(({ item, path, line }) => row(item, `${TICKED}: ${path}:${line}`)),
    notInPlan: [
      ...unread.flatMap(({ item, path, trouble }) =>
        row(item, `${path} ${trouble}; its items stay`, `mend it, or: ${tx.call.command('import', path, '--untrack')}`),
      ),
      ...missing.flatMap(({ item, path }) =>
        row(item, `not in ${path}, and still holds its parent`, `put its line back, or: ${cancel(item)}`),
      ),
    ],
  };
}
