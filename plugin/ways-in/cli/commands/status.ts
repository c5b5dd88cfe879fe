import { basename } from 'node:path';
import type { Progress } from '../../../rules/model/progress.ts';
import { oneLine } from '../../../rules/text/printable.ts';
import { findItem, itemById } from '../../../store/items/items.ts';
import { outlineOf } from '../../../store/items/outline.ts';
import type { Tx } from '../../../work/call/call.ts';
import { type Request, stuckByGates, waitingForPerson, whyStuck } from '../../../work/standing/held-up.ts';
import type { Branch } from '../../../work/standing/tree.ts';
import { type Counts, isOpen, type State, type Tree, treeOf } from '../../../work/standing/tree.ts';
import { fold, shorten } from '../../terminal/fold.ts';
import { pageWidth, paint, print, printJson } from '../../terminal/terminal.ts';
import type { Run } from '../frame/command.ts';
import { readProject } from '../frame/reading.ts';
import { bar, detailLine, heading, itemLine, number } from '../pages/item-lines.ts';
import { type Ready, readyItems, readyLines } from '../pages/ready.ts';
import { treeLines } from '../pages/tree-lines.ts';

const LISTED = 5;
const WORDING: [State, string][] = [
  ['work', 'in work'],
  ['review', 'in review'],
  ['approval', 'to approve'],
  ['queue', 'queued'],
  ['blocked', 'blocked'],
  ['cancelled', 'cancelled'],
];

interface Status {
  name: string;
  tree: Tree;
  /** `holds` counts the open items under it, which are blocked with it and not listed. */
  blocked: { itemId: string; title: string; reasons: string[]; holds: number }[];
  moreBlocked: number;
  waiting: Request[];
  next: Ready[];
}

const onlyWaits = ({ state, item }: Branch): boolean => state === 'blocked' && item.role !== 'blocked';

async function statusOf(tx: Tx, ref: string | undefined, most: number): Promise<Status> {
  const top = ref === undefined ? undefined : await findItem(tx.db, ref);
  const tree = treeOf(await outlineOf(tx.db, top));
  const setBack = new Set((await stuckByGates(tx, top)).map(({ id }) => id));
  const causes = tree.branches
    .filter(
      ({ state, item, parent }) =>
        setBack.has(item.id) || (state === 'blocked' && (item.role === 'blocked' || parent?.state !== 'blocked')),
    )
    // A wait for other work comes last: it ends by itself.
    .sort((a, b) => Number(onlyWaits(a)) - Number(onlyWaits(b)));
  const blocked: Status['blocked'] = [];
  for (const { item, below } of causes.slice(0, most))
    blocked.push({
      itemId: item.id,
      title: item.title,
      reasons: await whyStuck(tx, await itemById(tx.db, item.id)),
      holds: below.blocked,
    });
  return {
    name: top?.title ?? basename(tx.call.workspace.location.root),
    tree,
    blocked,
    moreBlocked: causes.length - blocked.length,
    waiting: await waitingForPerson(tx, tree, top),
    next: await readyItems(tx, top, 3),
  };
}

/** One item's totals are those of what is under it, as on its row. */
function countsOf({ roots, counts }: Tree, scoped: boolean): Counts {
  const [top] = roots;
  return scoped && top?.children.length ? top.below : counts;
}

function summaryLines(name: string, { done, total }: Progress, counts: Counts): string[] {
  const rest = WORDING.filter(([state]) => counts[state]).map(([state, words]) => `${number(counts[state])} ${words}`);
  return [
    paint('bold', shorten(oneLine(name), pageWidth())),
    `${bar({ done, total }, 20)}  ${Math.floor((100 * done) / (total || 1))}%  ${number(done)} of ${number(total)} ${total === 1 ? 'task' : 'tasks'} done`,
    ...(rest.length ? fold(rest.join(', '), pageWidth()) : []),
  ];
}

const moreLine = (count: number): string[] =>
  count > 0 ? [paint('dim', `${' '.repeat(10)}… ${number(count)} more`)] : [];

function blockedLines({ blocked, moreBlocked }: Status, all: boolean): string[] {
  const lines = blocked.flatMap(({ itemId, title, reasons, holds }) => [
    itemLine(itemId, title, holds ? `with ${number(holds)} under it` : ''),
    ...(all || reasons.length <= 2 ? reasons : [reasons[0] ?? '', `and ${reasons.length - 1} more`]).map(detailLine),
  ]);
  return lines.length ? [...heading('Blocked'), ...lines, ...moreLine(moreBlocked)] : [];
}

function waitingLines(waiting: Request[], most: number): string[] {
  const lines = waiting
    .slice(0, most)
    .flatMap(({ itemId = 'project ', title, needs, command }) => [
      itemLine(itemId, title),
      detailLine(command ? `${needs}: ${command}` : needs),
    ]);
  return lines.length
    ? [...heading('Waiting for you', waiting.length), ...lines, ...moreLine(waiting.length - most)]
    : [];
}

function pageOf(status: Status, counts: Counts, all: boolean): string[] {
  const { name, tree, next } = status;
  const waiting = waitingLines(status.waiting, all ? Infinity : LISTED);
  if (tree.branches.length === 0)
    return ['No items yet. Ask your agent to plan some work, or run taskorch import.', ...waiting];
  const { lines, hidden } = treeLines(tree, all);
  const hint = lines.length
    ? `${number(hidden)} not shown: --all shows every item, and status ID one part.`
    : 'Nothing is open. --all shows the finished items.';
  return [
    ...summaryLines(name, tree.progress, counts),
    ...(lines.length ? ['', ...lines] : []),
    ...(hidden ? fold(hint, pageWidth()).map((line) => paint('dim', line)) : []),
    ...blockedLines(status, all),
    ...(next.length ? [...heading('Next'), ...next.flatMap(readyLines)] : []),
    // Last, where it stays on the screen.
    ...waiting,
  ];
}

export const run: Run = async ({ args: [ref], flags }) => {
  const all = Boolean(flags.all);
  const status = await readProject((tx) => statusOf(tx, ref, all || flags.json ? Infinity : LISTED));
  const { tree, blocked, waiting, next } = status;
  const counts = countsOf(tree, ref !== undefined);
  if (!flags.json) {
    print(pageOf(status, counts, all).join('\n'));
    return 0;
  }
  const items = (all ? tree.branches : tree.branches.filter(isOpen)).map(({ item, state, children, progress }) => ({
    id: item.id,
    parentId: item.parentId ?? undefined,
    title: item.title,
    role: item.role,
    state,
    progress: children.length ? progress : undefined,
  }));
  printJson({ progress: tree.progress, counts, items, blocked, waiting, next });
  return 0;
};
