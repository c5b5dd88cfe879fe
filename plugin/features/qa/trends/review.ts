import type { Item } from '../../../rules/model/item.ts';
import { groupBy } from '../../../rules/model/lists.ts';
import { clip } from '../../../rules/text/text.ts';
import type { Tx } from '../../../work/call/call.ts';
import { type Page, paged } from '../finding.ts';
import { automaticShare, mean, refusalsByGate, timeInRole } from './figures.ts';
import { latestFinished, type Reviewed, reviewEach } from './finished.ts';
import { recurringIn } from './recurring.ts';

const FEWEST = 5;
const MOST_GROUPS = 20;

function averagesOf(items: Reviewed[]): Record<string, number | undefined> {
  const names = Object.keys(items[0]?.figures ?? {});
  return Object.fromEntries(names.map((name) => [name, mean(items.flatMap(({ figures }) => figures[name] ?? []))]));
}

const averagesBy = (field: 'agent' | 'schema', reviewed: Reviewed[]): object[] =>
  [...groupBy(reviewed, (item) => item[field])]
    .sort((a, b) => b[1].length - a[1].length)
    .slice(0, MOST_GROUPS)
    .map(([name, items]) => ({ [field]: clip(name, 60), items: items.length, ...averagesOf(items) }));

/** What the latest finished items have in common, in the store or under `tree`. */
export async function review(tx: Tx, tree: Item | undefined, page: Page): Promise<object> {
  const items = await latestFinished(tx, tree);
  const finished = items.length;
  if (finished < FEWEST) return { ...paged([], page), finished, message: `Trends need ${FEWEST} finished items.` };
  const reviewed = await reviewEach(tx, items);
  const { findings, recurring } = recurringIn(reviewed);
  return {
    ...paged(findings, page),
    finished,
    averages: averagesOf(reviewed),
    byAgent: averagesBy('agent', reviewed),
    bySchema: averagesBy('schema', reviewed),
    recurring,
    refusalsByGate: await refusalsByGate(tx.db, tree),
    timeInRole: await timeInRole(tx.db, tree),
    cascades: await automaticShare(tx.db, tree),
  };
}
