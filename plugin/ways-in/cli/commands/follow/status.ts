import { basename } from 'node:path';
import { verifyCommand } from '../../../../features/tracking/remedies.ts';
import { TASKORCH } from '../../../../project/installation.ts';
import { unlessEmpty } from '../../../../rules/model/lists.ts';
import type { Progress } from '../../../../rules/model/progress.ts';
import { planIdOf, titleInPlan, withPlanId } from '../../../../rules/plans/plan-id.ts';
import { oneLine } from '../../../../rules/text/printable.ts';
import { findItem, itemById } from '../../../../store/items/items.ts';
import { outlineOf } from '../../../../store/items/outline.ts';
import type { Tx } from '../../../../work/call/call.ts';
import { withCaveats } from '../../../../work/standing/caveats.ts';
import { outsideDefaultBranch, placeWords } from '../../../../work/standing/done-work.ts';
import { type Request, stuckByGates, waitingForPerson, whyStuck } from '../../../../work/standing/held-up.ts';
import { type RunStanding, runStandings } from '../../../../work/standing/run-standing.ts';
import { type Counts, isOpen, type State, type Tree, treeOf } from '../../../../work/standing/tree.ts';
import { fold, shorten } from '../../../terminal/fold.ts';
import { pageWidth, paint, print, printJson } from '../../../terminal/terminal.ts';
import type { Run } from '../../frame/command.ts';
import { readProject } from '../../frame/reading.ts';
import { bar, commandDetail, detailLine, heading, itemLine, moreLine, number } from '../../pages/item-lines.ts';
import { planRows, type Row } from '../../pages/plan-lines.ts';
import { type Ready, readyItems, readyLines } from '../../pages/ready.ts';
import { needsMention, runStatusJson, runStatusLines } from '../../pages/run-status.ts';
import { treeLines } from '../../pages/tree-lines.ts';

const LISTED = 5;
const WORDING: [State, string][] = [
  ['unverified', 'not verified yet'],
  ['work', 'in work'],
  ['review', 'in review'],
  ['approval', 'to approve'],
  ['queue', 'queued'],
  ['blocked', 'blocked'],
  ['cancelled', 'cancelled'],
  ['reference', 'for reference'],
];

interface HeldUp {
  shown: Row[];
  more: number;
}

interface Status {
  name: string;
  tree: Tree;
  blocked: HeldUp;
  stuck: HeldUp;
  /** Done, and not yet in the default branch. */
  unmerged: HeldUp;
  /** Not verified yet, waived, or with changed tests. */
  caveats: HeldUp;
  /** In a tracked plan: ticked and not verified, and open with no line. */
  ticked: HeldUp;
  notInPlan: HeldUp;
  waiting: Request[];
  next: Ready[];
  runs: RunStanding[];
}

async function statusOf(tx: Tx, ref: string | undefined, most: number, all: boolean): Promise<Status> {
  const top = ref === undefined ? undefined : await findItem(tx.db, ref);
  const tree = treeOf(await outlineOf(tx.db, top, { sources: true }));
  const causes = tree.branches
    .filter(
      ({ state, item, parent }) => state === 'blocked' && (item.role === 'blocked' || parent?.state !== 'blocked'),
    )
    // A hold comes first: unlike a wait for other work, it does not end by itself.
    .sort((a, b) => Number(b.item.role === 'blocked') - Number(a.item.role === 'blocked'));
  const listed = async (entries: { id: string; holds: number }[]): Promise<HeldUp> => {
    const shown: HeldUp['shown'] = [];
    for (const { id, holds } of entries.slice(0, most)) {
      const item = await itemById(tx.db, id);
      shown.push({ itemId: id, planId: planIdOf(item), title: item.title, reasons: await whyStuck(tx, item), holds });
    }
    return { shown, more: entries.length - shown.length };
  };
  const unmerged = (await outsideDefaultBranch(tx, top)).map(({ item, place }) => ({
    itemId: item.id,
    planId: planIdOf(item),
    title: item.title,
    reasons: [`done, ${placeWords(place)}`],
    holds: 0,
  }));
  const noted = await withCaveats(tx, top, Math.min(most, tree.branches.length), all);
  const caveats = noted.listed.map(({ item, caveats }) => ({
    itemId: item.id,
    planId: planIdOf(item),
    title: item.title,
    reasons: caveats,
    holds: 0,
  }));
  const { ticked, notInPlan } = await planRows(tx, top);
  const first = (rows: HeldUp['shown']): HeldUp => ({ shown: rows.slice(0, most), more: rows.length - most });
  return {
    name: top ? titleInPlan(top) : basename(tx.call.workspace.location.root),
    tree,
    blocked: await listed(causes.map(({ item, below }) => ({ id: item.id, holds: below.blocked }))),
    stuck: await listed((await stuckByGates(tx, top)).map(({ id }) => ({ id, holds: 0 }))),
    unmerged: first(unmerged),
    ticked: first(ticked),
    notInPlan: first(notInPlan),
    caveats: { shown: caveats, more: noted.total - caveats.length },
    waiting: await waitingForPerson(tx, tree, top),
    next: await readyItems(tx, top, 3),
    runs: (await runStandings(tx, top)).filter(needsMention),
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

function heldUpLines(name: string, { shown, more }: HeldUp, all: boolean): string[] {
  const lines = shown.flatMap(({ itemId, planId, title, reasons, holds, cancel }) => [
    itemLine(itemId, withPlanId({ title, planId }), holds ? `with ${number(holds)} under it` : ''),
    ...(all || reasons.length <= 2 ? reasons : [reasons[0] ?? '', `and ${reasons.length - 1} more`]).map(detailLine),
    ...(cancel ? [commandDetail('to cancel them', cancel)] : []),
  ]);
  return lines.length ? [...heading(name), ...lines, ...moreLine(more)] : [];
}

function waitingLines(waiting: Request[], most: number): string[] {
  const lines = waiting
    .slice(0, most)
    .flatMap(({ itemId = 'project ', planId, title, needs, command }) => [
      itemLine(itemId, withPlanId({ title, planId })),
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
    return [`No items yet. Ask your agent to plan some work, or run ${TASKORCH} import.`, ...waiting];
  const claimed = status.ticked.shown.map(({ itemId }) => itemId);
  const { lines, hidden } = treeLines(tree, all);
  const hint = lines.length
    ? `${number(hidden)} not shown: --all shows every item, and status ID one part.`
    : 'Nothing is open. --all shows the finished items.';
  return [
    ...summaryLines(name, tree.progress, counts),
    ...(lines.length ? ['', ...lines] : []),
    ...(hidden ? fold(hint, pageWidth()).map((line) => paint('dim', line)) : []),
    ...heldUpLines('Done, not merged', status.unmerged, all),
    ...heldUpLines('Ticked, not verified', status.ticked, all),
    ...(claimed.length ? [commandDetail('to verify those listed', verifyCommand(claimed))] : []),
    ...heldUpLines('Not in its plan', status.notInPlan, all),
    ...heldUpLines('Caveats', status.caveats, true),
    ...heldUpLines('Stuck', status.stuck, all),
    ...heldUpLines('Blocked', status.blocked, all),
    ...(next.length ? [...heading('Next'), ...next.flatMap(readyLines)] : []),
    ...status.runs.flatMap((each) => ['', ...runStatusLines(each)]),
    // Last, where it stays on the screen.
    ...waiting,
  ];
}

export const run: Run = async ({ args: [ref], flags }) => {
  const all = Boolean(flags.all);
  const status = await readProject((tx) => statusOf(tx, ref, all || flags.json ? Infinity : LISTED, all));
  const { tree, blocked, stuck, waiting, next } = status;
  const counts = countsOf(tree, ref !== undefined);
  if (!flags.json) {
    print(pageOf(status, counts, all).join('\n'));
    return 0;
  }
  const items = (all ? tree.branches : tree.branches.filter(isOpen)).map(({ item, state, children, progress }) => ({
    id: item.id,
    parentId: item.parentId ?? undefined,
    planId: planIdOf(item),
    title: item.title,
    role: item.role,
    state,
    progress: children.length ? progress : undefined,
  }));
  printJson({
    progress: tree.progress,
    counts,
    items,
    blocked: blocked.shown,
    stuck: stuck.shown,
    unmerged: status.unmerged.shown,
    caveats: status.caveats.shown,
    ticked: unlessEmpty(status.ticked.shown),
    notInPlan: unlessEmpty(status.notInPlan.shown),
    waiting,
    next,
    runs: unlessEmpty(status.runs.map(runStatusJson)),
  });
  return 0;
};
