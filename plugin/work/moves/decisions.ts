import { mergedByNextRun } from '../../rules/gates/merged.ts';
import type { ApprovalPoint } from '../../rules/model/config.ts';
import type { Item } from '../../rules/model/item.ts';
import { permitChange, runHoldOf, wantedChangeId } from '../../rules/model/state.ts';
import { type Decision, decide } from '../../rules/moves/decide.ts';
import { besidesApproval, besidesMerge } from '../../rules/moves/explain.ts';
import { changeId } from '../../rules/text/digest.ts';
import { conflict, invalid } from '../../rules/text/fault.ts';
import { label } from '../../rules/text/text.ts';
import { entries } from '../../store/history/history.ts';
import { findItem } from '../../store/items/items.ts';
import { updateItem } from '../../store/items/writes.ts';
import type { Call, Tx } from '../call/call.ts';
import { requirePerson } from '../call/call.ts';
import { record } from '../call/journal.ts';
import { checksOf } from '../checks/runs.ts';
import { advice, type Gathered, gather } from '../gates/facts.ts';
import { verifyMove } from '../tests/verify.ts';
import { dossierOf, grant, pointFor, reject, verdictOf } from './approval.ts';
import type { Dossier } from './dossier.ts';
import { type Move, move } from './move.ts';

const LONGEST_REASON = 2000;
const TRIGGER = { start: 'start', finish: 'complete' } as const satisfies Record<ApprovalPoint, string>;

export function reasonFrom(given: unknown): string {
  const reason = typeof given === 'string' ? given.replaceAll('\0', '').trim() : '';
  if (!reason) throw invalid('A reason is required: add --reason "why".');
  if (reason.length > LONGEST_REASON) throw invalid(`The reason is too long. Keep it to ${LONGEST_REASON} characters.`);
  return reason;
}

/** What holds a move back, other than the approval that the person is giving. */
export const otherObstacles = (call: Call, facts: Gathered, { obstacles }: Decision): string[] =>
  advice(call, facts, besidesMerge(besidesApproval(obstacles)));

export interface Proposal {
  dossier: Dossier;
  /** The item awaits this approval, so giving it makes the move, or lets its run make it. Otherwise it is given ahead of time. */
  moves: boolean;
  obstacles: string[];
}

/** What a person is asked to approve. Pending checks are run first, so that they see the evidence. */
export async function propose(call: Call, ref: string): Promise<Proposal> {
  const judge = () =>
    call.read(async (tx) => {
      const item = await findItem(tx.db, ref);
      const point = await pointFor(tx, item);
      const facts = await gather(tx, item, { trigger: TRIGGER[point] });
      return { point, facts, decision: decide(facts, TRIGGER[point]) };
    });
  let judged = await judge();
  while (judged.decision.next === 'run-checks') {
    await verifyMove(call, judged.facts);
    judged = await judge();
  }
  const { point, facts, decision } = judged;
  const dossier = await dossierOf(call, facts.item.id, point);
  return { dossier, moves: dossier.item.awaiting === point, obstacles: otherObstacles(call, facts, decision) };
}

/** What comes next for an approved item that a run holds. */
export function nextInRun(call: Call, item: Item): string | undefined {
  const hold = runHoldOf(item);
  return hold && mergedByNextRun(hold, call);
}

/** Gives the approval that was shown and, if the item awaits it, makes the move in the same commit. */
export async function approve(
  call: Call,
  { dossier, moves }: Pick<Proposal, 'dossier' | 'moves'>,
): Promise<Move | undefined> {
  requirePerson(call);
  checksOf(call).forget();
  return call.write(async (tx) => {
    const item = await grant(tx, dossier);
    if (!moves) return undefined;
    if (item.awaiting !== dossier.point)
      throw conflict(`${label(item)} no longer awaits this approval, so it was not given. Look at it again.`);
    if (runHoldOf(item)) {
      await updateItem(tx.db, item, { awaiting: null });
      return undefined;
    }
    const made = await move(tx, item, { trigger: TRIGGER[dossier.point] });
    // Left standing, it would cover repairs that the person never saw.
    if (!made.effects && dossier.point === 'finish') {
      const why = advice(call, made.facts, made.decision.obstacles).join(' ');
      throw conflict(`${label(item)} can't finish now, so it was not approved. ${why}`);
    }
    return made;
  });
}

export async function turnDown(call: Call, ref: string, why: unknown): Promise<Item> {
  requirePerson(call);
  const reason = reasonFrom(why);
  return call.write(async (tx) => {
    const item = await findItem(tx.db, ref);
    await reject(tx, item, reason);
    return item;
  });
}

async function refusedChange({ db }: Tx, item: Item): Promise<string | undefined> {
  for (let offset = 0, wanted = wantedChangeId(item); wanted; offset += 100) {
    const refusals = await entries(db, { itemId: item.id, kind: 'refused' }, 100, offset);
    const change = refusals.map(({ detail }) => detail.change).find((words) => words && changeId(words) === wanted);
    if (change || refusals.length === 0) return change;
  }
  return undefined;
}

/** The last change to an item, deleted or not, that was refused as a side door. */
export const wantedChange = (call: Call, ref: string): Promise<{ item: Item; change?: string }> =>
  call.read(async (tx) => {
    const item = await findItem(tx.db, ref, { deleted: true });
    return { item, change: await refusedChange(tx, item) };
  });

/** Allows the change that was shown, once; where none has been refused, the next one. */
export async function permit(call: Call, id: string, change: string | undefined, why: unknown): Promise<void> {
  requirePerson(call);
  const reason = reasonFrom(why);
  await call.write(async (tx) => {
    const item = await findItem(tx.db, id, { deleted: true });
    if ((await refusedChange(tx, item)) !== change)
      throw conflict(`The change wanted for ${label(item)} is no longer the one shown. Look at it again.`);
    const verdict = verdictOf(tx, reason);
    await updateItem(tx.db, item, permitChange(item, verdict));
    await record(tx, 'override', item.id, { change, by: verdict.by, reason });
  });
}
