import { blockingEnds, type Item, liveClaim } from '../../../rules/model/item.ts';
import { noteProblem } from '../../../rules/policy/notes.ts';
import { isoTime, plural } from '../../../rules/text/text.ts';
import { type Evidence, evidenceOf } from '../../../store/history/evidence.ts';
import { linksOf } from '../../../store/items/dependencies.ts';
import { findItem, itemsById } from '../../../store/items/items.ts';
import { notesOf } from '../../../store/items/notes.ts';
import { outlineOf } from '../../../store/items/outline.ts';
import { itemContext } from '../../../tools/views/context.ts';
import { whole } from '../../../tools/views/items.ts';
import { outlook } from '../../../tools/views/moves.ts';
import { isFilled } from '../../../tools/views/notes.ts';
import type { Tx } from '../../../work/call/call.ts';
import type { Gathered } from '../../../work/gates/facts.ts';
import { whyBlocked } from '../../../work/standing/held-up.ts';
import { stateOf, treeOf } from '../../../work/standing/progress.ts';
import { print, printJson } from '../../terminal/terminal.ts';
import type { Run } from '../frame/command.ts';
import { readProject } from '../frame/reading.ts';
import { type ItemPage, itemPageLines } from '../pages/item-page.ts';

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
    return other ? { ...end, title: other.title, state: stateOf(other) } : [];
  });
}

function gatesOf(facts: Gathered, evidence: Evidence[]): ItemPage['gates'] {
  const { item, policy, notes } = facts;
  return [
    ...policy.notes.map((rule) => {
      const note = notes.find(({ key }) => key === rule.key);
      const lack = note ? (noteProblem(facts, rule, note) ?? 'empty') : rule.required ? 'missing' : 'optional';
      return { gate: `note ${rule.key}`, when: rule.role, state: isFilled(facts, rule) ? 'written' : lack };
    }),
    ...policy.checks.map(({ name }) => {
      const last = evidence.find((run) => run.name === name);
      return { gate: `check ${name}`, when: 'after work', state: last ? `last run: ${last.status}` : 'not run' };
    }),
    ...policy.approval.map((point) => {
      const given = item.state.approvals?.[point];
      const lack = item.awaiting === point ? 'waits for you' : 'not given';
      return { gate: 'approval', when: point, state: given ? `given by ${given.by}` : lack };
    }),
  ];
}

async function pageOf(tx: Tx, item: Item): Promise<ItemPage> {
  const { facts, decision } = await outlook(tx, item);
  const { configError, budgetSpent, missingNotes, summaryProblem, openChildren } = decision.obstacles;
  const evidence = await evidenceOf(tx.db, item.id);
  const obstacles = async () => [
    configError && `the config has an error: ${configError}`,
    budgetSpent && 'the budget of starts is spent: taskorch refill',
    ...(await whyBlocked(tx, item.id)),
    missingNotes && `notes to write: ${missingNotes.map(({ key }) => key).join(', ')}`,
    summaryProblem,
    openChildren && plural(item.openChildren, 'open child item'),
    item.awaiting && `your approval of its ${item.awaiting}: taskorch approve ${item.id}`,
  ];
  return {
    item,
    ancestors: facts.ancestors,
    tree: treeOf(await outlineOf(tx.db, item)),
    claimedBy: liveClaim(item, tx.db.now),
    gates: gatesOf(facts, evidence),
    obstacles: item.role === 'terminal' ? [] : (await obstacles()).filter((text) => typeof text === 'string'),
    links: await linksAround(tx, item),
    notes: await notesOf(tx.db, item.id),
    evidence,
  };
}

async function asJson(tx: Tx, { item, ancestors, tree, links, notes }: ItemPage): Promise<object> {
  const { mode: _, ...context } = await itemContext(tx, item);
  return {
    ...context,
    item: whole(item, { includeTimestamps: true, room: Number.MAX_SAFE_INTEGER }),
    ancestors: ancestors.map(({ id, title }) => ({ id, title })),
    children: tree.roots[0]?.children.map(({ item: { id, title }, state }) => ({ id, title, state })),
    links,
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
