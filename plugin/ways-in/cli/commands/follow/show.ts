import { lineStanding } from '../../../../features/tracking/claims.ts';
import { TASKORCH } from '../../../../project/installation.ts';
import { blockingEnds, type Item, liveClaim } from '../../../../rules/model/item.ts';
import { unlessEmpty } from '../../../../rules/model/lists.ts';
import { checklist, hindrances, withFix } from '../../../../rules/moves/explain.ts';
import { planIdOf } from '../../../../rules/plans/plan-id.ts';
import { isoTime } from '../../../../rules/text/text.ts';
import { evidenceOf } from '../../../../store/history/evidence.ts';
import { entries } from '../../../../store/history/history.ts';
import { linksOf } from '../../../../store/items/dependencies.ts';
import { findItem, itemsById } from '../../../../store/items/items.ts';
import { notesOf } from '../../../../store/items/notes.ts';
import { outlineOf } from '../../../../store/items/outline.ts';
import { itemContext } from '../../../../tools/views/context.ts';
import { entryJson } from '../../../../tools/views/history.ts';
import { whole } from '../../../../tools/views/items.ts';
import type { Tx } from '../../../../work/call/call.ts';
import { caveatsOf } from '../../../../work/standing/caveats.ts';
import { placeOf } from '../../../../work/standing/done-work.ts';
import { ahead, outlook } from '../../../../work/standing/outlook.ts';
import { stateOf, treeOf } from '../../../../work/standing/tree.ts';
import { print, printJson } from '../../../terminal/terminal.ts';
import type { Run } from '../../frame/command.ts';
import { readProject } from '../../frame/reading.ts';
import { type ItemPage, itemPageLines } from '../../pages/item-page.ts';
import { transcriptOf } from '../../pages/transcripts.ts';

const RUN_STEPS = 10;

async function linksAround({ db }: Tx, { id }: Item): Promise<ItemPage['links']> {
  const ends = (await linksOf(db, id)).map((link) => {
    const blocker = blockingEnds(link)?.blocker;
    const relation = blocker === undefined ? 'relates to' : blocker === id ? 'blocks' : 'needs';
    return { relation, itemId: link.fromItemId === id ? link.toItemId : link.fromItemId };
  });
  const ids = ends.map(({ itemId }) => itemId);
  const others = new Map((await itemsById(db, ids)).map((other) => [other.id, other]));
  return ends.flatMap((end) => {
    const other = others.get(end.itemId);
    return other ? { ...end, title: other.title, planId: planIdOf(other), state: stateOf(other) } : [];
  });
}

async function pageOf(tx: Tx, item: Item): Promise<ItemPage> {
  const view = await outlook(tx, item);
  const { facts } = view;
  return {
    item,
    ancestors: facts.ancestors,
    tree: treeOf(await outlineOf(tx.db, item, { sources: true })),
    claimedBy: liveClaim(item, tx.db.now),
    place: await placeOf(tx, item),
    planLine: await lineStanding(tx, item),
    gates: checklist(facts, { ...ahead(view), obstacles: {} }, TASKORCH),
    obstacles: hindrances(item, ahead(view).obstacles).map((hindrance) => withFix(hindrance, TASKORCH)),
    links: await linksAround(tx, item),
    notes: await notesOf(tx.db, item.id),
    evidence: await evidenceOf(tx.db, item.id),
    runSteps: (await entries(tx.db, { itemId: item.id, kind: 'run' }, RUN_STEPS))
      .toReversed()
      .map((entry) => ({ ...entry, transcriptFile: transcriptOf(tx.call.workspace.location, entry) })),
  };
}

async function asJson(tx: Tx, { item, ancestors, tree, links, notes, evidence, runSteps }: ItemPage): Promise<object> {
  const { mode: _, ...context } = await itemContext(tx, item);
  return {
    ...context,
    item: whole(item, { includeTimestamps: true, room: Number.MAX_SAFE_INTEGER }),
    ancestors: ancestors.map(({ id, title }) => ({ id, title })),
    children: tree.roots[0]?.children.map(({ item: { id, title }, state }) => ({ id, title, state })),
    caveats: caveatsOf(item),
    flakyChecks: evidence.filter(({ flaky }) => flaky).map(({ name }) => name),
    links,
    runSteps: unlessEmpty(runSteps.map((step) => ({ ...entryJson(step), transcriptFile: step.transcriptFile }))),
    notes: notes.map(({ key, role, body, author, modifiedAt }) => ({
      key,
      role,
      body,
      author: author?.id,
      modifiedAt: isoTime(modifiedAt),
    })),
  };
}

export const run: Run = ({ args: [ref = ''], flags }) =>
  readProject(async (tx) => {
    const page = await pageOf(tx, await findItem(tx.db, ref));
    if (flags.json) printJson(await asJson(tx, page));
    else print(itemPageLines(page).join('\n'));
    return 0;
  });
