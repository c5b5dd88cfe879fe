import type { Item } from '../../rules/model/item.ts';
import { testFindingsOf } from '../../rules/model/state.ts';
import { entries } from '../../store/history/history.ts';
import type { Tx } from '../call/call.ts';

/** What the item's last move was refused for that only a waiver excuses, as `waive` names it. */
export async function refusedForWaivable({ db }: Tx, item: Item): Promise<string[]> {
  const { id: itemId } = item;
  const [moved] = await entries(db, { itemId, kind: 'moved' }, 1);
  const refusal = (await entries(db, { itemId, kind: 'refused' }, 100)).find(({ detail }) => !detail.change);
  if (!refusal || refusal.n < (moved?.n ?? 0)) return [];
  const { gates, checks = [] } = refusal.detail;
  const hasFindings = testFindingsOf(item).some(({ answer }) => !answer);
  const waived = (await entries(db, { itemId, kind: 'waived' }, 100)).filter(({ n }) => n > refusal.n);
  return [...checks, ...gates.filter((gate) => gate === 'landed' || (gate === 'changed-tests' && hasFindings))].filter(
    (gate) => !waived.some(({ detail }) => detail.gate === gate),
  );
}
