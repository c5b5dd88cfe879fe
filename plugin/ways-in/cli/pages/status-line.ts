/** The project in one line. The host asks for it after every message, so it reads only the store. */

import { present } from '../../../rules/gates/gate.ts';
import { oneLine } from '../../../rules/text/printable.ts';
import { outlineOf } from '../../../store/items/outline.ts';
import { latestActive } from '../../../store/items/recent-work.ts';
import { unheldItems } from '../../../store/items/standing.ts';
import type { Tx } from '../../../work/call/call.ts';
import { waitingForPerson } from '../../../work/standing/held-up.ts';
import { treeOf } from '../../../work/standing/tree.ts';
import { columns, shorten } from '../../terminal/fold.ts';
import { number } from './item-lines.ts';

const WIDTH = 76;
const TITLE = { least: 12, most: 32 };
const BETWEEN = ' · ';

/** What needs a person comes first, since a narrow screen cuts the end. Empty for a project with no items. */
export async function statusLine(tx: Tx): Promise<string> {
  const tree = treeOf(await outlineOf(tx.db));
  if (tree.branches.length === 0) return '';
  const counted = (count: number, words: string) => count > 0 && `${number(count)} ${words}`;
  const parts = present([
    counted((await waitingForPerson(tx, tree)).length, 'waiting for you'),
    counted((await unheldItems(tx.db, undefined, 'failed')).length, 'failed'),
    counted(tree.counts.unverified, 'not verified yet'),
    `${number(tree.progress.done)}/${number(tree.progress.total)} done`,
  ]);
  const [latest] = await latestActive(tx.db, undefined, 1);
  if (!latest) return parts.join(BETWEEN);
  const others = tree.branches.filter(
    ({ item }) => item.id !== latest.id && item.children === 0 && (item.role === 'work' || item.role === 'review'),
  ).length;
  const before = [...parts, `in ${latest.role}: `].join(BETWEEN);
  const after = others ? ` +${number(others)}` : '';
  const room = Math.max(TITLE.least, Math.min(TITLE.most, WIDTH - columns(before + after)));
  return before + shorten(oneLine(latest.title), room) + after;
}
