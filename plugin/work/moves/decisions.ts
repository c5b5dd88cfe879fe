import { existsSync } from 'node:fs';
import type { ApprovalPoint } from '../../rules/model/config.ts';
import type { Item } from '../../rules/model/item.ts';
import { type Decision, decide } from '../../rules/moves/decide.ts';
import { conflict, invalid } from '../../rules/text/fault.ts';
import { label } from '../../rules/text/text.ts';
import { findItem } from '../../store/items/items.ts';
import { updateItem } from '../../store/items/writes.ts';
import { readMeta, writeMeta } from '../../store/sql/meta.ts';
import type { Call } from '../call/call.ts';
import { record } from '../call/journal.ts';
import { checksOf } from '../checks/runs.ts';
import { type Gathered, gather } from '../gates/facts.ts';
import { advice } from '../gates/refusal.ts';
import { type Dossier, dossierOf, grant, pointFor, reject } from './approval.ts';
import { type Move, move } from './move.ts';

const LONGEST_REASON = 2000;
const TRIGGER = { start: 'start', finish: 'complete' } as const satisfies Record<ApprovalPoint, string>;

function requirePerson(call: Call): void {
  if (!call.caller.person) throw conflict('Only a person can decide this.');
}

export function reasonFrom(given: unknown): string {
  const reason = typeof given === 'string' ? given.replaceAll('\0', '').trim() : '';
  if (!reason) throw invalid('A reason is required: add --reason "why".');
  if (reason.length > LONGEST_REASON) throw invalid(`The reason is too long. Keep it to ${LONGEST_REASON} characters.`);
  return reason;
}

/** What holds a move back, other than the approval that the person is giving. */
export const otherObstacles = (call: Call, facts: Gathered, { obstacles }: Decision): string[] =>
  advice(call, facts, { ...obstacles, awaitingApproval: undefined });

export interface Proposal {
  dossier: Dossier;
  /** The item awaits this approval, so giving it makes the move. Otherwise it is given ahead of time. */
  moves: boolean;
  obstacles: string[];
}

/** What a person is asked to approve. Pending checks are run first, so that they see the evidence. */
export async function propose(call: Call, ref: string): Promise<Proposal> {
  const judge = () =>
    call.read(async (tx) => {
      const item = await findItem(tx.db, ref);
      const point = await pointFor(tx, item);
      const facts = await gather(tx, item);
      return { point, facts, decision: decide(facts, TRIGGER[point]) };
    });
  let judged = await judge();
  if (judged.decision.next === 'run-checks') {
    await checksOf(call).run(judged.facts.job);
    judged = await judge();
  }
  const { point, facts, decision } = judged;
  const dossier = await dossierOf(call, facts.item.id, point);
  return { dossier, moves: dossier.item.awaiting === point, obstacles: otherObstacles(call, facts, decision) };
}

/** Gives the approval that was shown and, if the item awaits it, makes the move in the same commit. */
export async function approve(
  call: Call,
  { dossier, moves }: { dossier: Parameters<typeof grant>[1]; moves: boolean },
): Promise<Move | undefined> {
  requirePerson(call);
  checksOf(call).forget();
  return call.write(async (tx) => {
    const item = await grant(tx, dossier);
    if (!moves) return undefined;
    if (item.awaiting !== dossier.point)
      throw conflict(`${label(item)} no longer awaits this approval, so it was not given. Look at it again.`);
    const asked = dossier.point === 'start' ? item.state.workdir : undefined;
    const workdir = asked && existsSync(asked) ? asked : undefined;
    const made = await move(tx, item, { trigger: TRIGGER[dossier.point], workdir });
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

/** The last change to an item, deleted or not, that was refused as a side door. */
export async function wantedChange(call: Call, ref: string): Promise<{ item: Item; change?: string }> {
  const item = await call.read((tx) => findItem(tx.db, ref, { deleted: true }));
  return { item, change: item.state.wanted };
}

/** Allows the change that was shown, once; where none has been refused, the next one. */
export async function permit(call: Call, id: string, change: string | undefined, why: unknown): Promise<void> {
  requirePerson(call);
  const reason = reasonFrom(why);
  await call.write(async (tx) => {
    const item = await findItem(tx.db, id, { deleted: true });
    if (item.state.wanted !== change)
      throw conflict(`The change wanted for ${label(item)} is no longer the one shown. Look at it again.`);
    const by = tx.actor?.id ?? 'person';
    await updateItem(tx.db, item, { state: { ...item.state, permit: { by, at: tx.db.now, reason, change } } });
    await record(tx, 'override', item.id, { change, by, reason });
  });
}

export async function refill(call: Call): Promise<{ starts: number; used: number }> {
  requirePerson(call);
  return call.write(
    async (tx) => {
      if (call.loaded.error) throw conflict(`The config has an error, so its budget is unknown. ${call.loaded.error}`);
      const { starts } = tx.config.budget;
      if (starts === undefined) throw conflict('The config sets no budget.starts, so there is nothing to refill.');
      const used = Number((await readMeta(tx.db, 'starts')) ?? 0);
      await writeMeta(tx.db, 'starts', '0');
      await record(tx, 'refill', null, { starts, used });
      return { starts, used };
    },
    { creates: true },
  );
}
