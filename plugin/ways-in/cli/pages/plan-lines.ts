import { disagreements, TICKED } from '../../../features/tracking/claims.ts';
import { cancelCommand } from '../../../features/tracking/remedies.ts';
import { ancestorIds, type Item } from '../../../rules/model/item.ts';
import { planIdOf } from '../../../rules/plans/plan-id.ts';
import { plural } from '../../../rules/text/text.ts';
import type { Tx } from '../../../work/call/call.ts';
import { leftOpen } from '../../../work/plans/replaced.ts';

export interface Row {
  itemId: string;
  planId?: string;
  title: string;
  reasons: string[];
  /** The open items under it, which are blocked with it and not listed. */
  holds: number;
  /** The command that cancels what is open in it. */
  cancel?: string;
}

/** For `status`: the items, under `top`, whose lines in a tracked plan disagree with them. */
export async function planRows(tx: Tx, top: Item | undefined): Promise<Record<'ticked' | 'notInPlan', Row[]>> {
  const { claims, missing, unread } = await disagreements(tx);
  const row = (item: Item, ...reasons: string[]): Row[] =>
    !top || [item.id, ...ancestorIds(item)].includes(top.id)
      ? [{ itemId: item.id, planId: planIdOf(item), title: item.title, reasons, holds: 0 }]
      : [];
  const cancel = ({ id }: Item) => tx.call.command('call', 'advance_item', `{"itemId":"${id}","trigger":"cancel"}`);
  return {
    ticked: claims.flatMap(({ item, path, line }) => row(item, `${TICKED}: ${path}:${line}`)),
    notInPlan: [
      ...(await leftOpen(tx)).flatMap(({ root, path }) =>
        row(root, `${path} now holds the next plan; this one has ${plural(root.openChildren, 'open item')}`).map(
          (one) => ({ ...one, cancel: cancelCommand(root.id) }),
        ),
      ),
      ...unread.flatMap(({ item, path, trouble }) =>
        row(item, `${path} ${trouble}; its items stay`, `mend it, or: ${tx.call.command('import', path, '--untrack')}`),
      ),
      ...missing.flatMap(({ item, path }) =>
        row(item, `not in ${path}, and still holds its parent`, `put its line back, or: ${cancel(item)}`),
      ),
    ],
  };
}
