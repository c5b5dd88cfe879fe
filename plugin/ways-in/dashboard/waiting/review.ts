/** One request as a person is shown it, and their verdict. Showing it runs no check. */

import { pathless } from '../../../features/report/pathless.ts';
import { fileLine } from '../../../rules/model/change.ts';
import type { Item } from '../../../rules/model/item.ts';
import { isOverridden, rejectionOf, runHoldOf, submittedCommit } from '../../../rules/model/state.ts';
import { awaitsClosing } from '../../../rules/moves/cascade.ts';
import { decide } from '../../../rules/moves/decide.ts';
import { excerptOf } from '../../../rules/output/excerpt.ts';
import type { Trigger } from '../../../rules/policy/route.ts';
import { digestOf } from '../../../rules/text/digest.ts';
import { conflict } from '../../../rules/text/fault.ts';
import { clip, cut, label, some } from '../../../rules/text/text.ts';
import type { Evidence } from '../../../store/history/evidence.ts';
import { findItem } from '../../../store/items/items.ts';
import { notesOf } from '../../../store/items/notes.ts';
import type { Call, Tx } from '../../../work/call/call.ts';
import { patchOf } from '../../../work/changes/sight.ts';
import { advice, gather } from '../../../work/gates/facts.ts';
import { dossierOf, pointFor } from '../../../work/moves/approval.ts';
import { suggestionFor } from '../../../work/moves/cascades.ts';
import { approve, nextInRun, otherObstacles, reasonFrom, turnDown } from '../../../work/moves/decisions.ts';
import type { Dossier } from '../../../work/moves/dossier.ts';
import { type Move, move, type Transition } from '../../../work/moves/move.ts';
import type { Request } from './list.ts';

const MOST = { texts: 30, characters: 18_000, diff: 1_000_000, runs: 12, output: 4000 };

export interface Review extends Pick<Request, 'id' | 'title' | 'kind'> {
  to: 'work' | 'review' | 'terminal' | 'cancelled';
  /** A run holds it, so an approval moves nothing until a runner takes it up. */
  heldByRun?: true;
  /** Why a cascade was suggested. */
  reason?: string;
  cautions: string[];
  texts: { heading: string; by?: string; body: string; cut: boolean }[];
  moreTexts: number;
  evidence: Pick<Evidence, 'name' | 'status' | 'command' | 'durationMs' | 'output'>[];
  remarks: Dossier['remarks'];
  files?: string[];
  /** Why its files are unknown. */
  unbound?: string;
  /** Only a person is shown code. */
  diff?: { text: string; cut: boolean };
  commit?: string;
  /** Of all that is shown, uncut. */
  digest: string;
}

export interface Decided {
  outcome: string;
}

const TRIGGERS: Record<Review['to'], Trigger> = {
  work: 'start',
  review: 'start',
  terminal: 'complete',
  cancelled: 'cancel',
};

async function judge(tx: Tx, item: Item): Promise<Pick<Review, 'kind' | 'to' | 'reason' | 'cautions'>> {
  if (awaitsClosing(tx.config, item)) {
    const { event, facts, decision } = await suggestionFor(tx, item);
    const { suggestedStatus: to, reason } = event;
    const { obstacles } = decision;
    const pendingChecks = obstacles.checks?.pending;
    const cautions = advice(tx.call, facts, obstacles);
    if (pendingChecks?.length) cautions.push(`These checks must pass when you approve: ${some(pendingChecks)}.`);
    return { kind: 'cascade', to: to === 'review' || to === 'cancelled' ? to : 'terminal', reason, cautions };
  }
  const kind = await pointFor(tx, item);
  const to = kind === 'start' ? 'work' : 'terminal';
  const facts = await gather(tx, item, { trigger: TRIGGERS[to] });
  return { kind, to, cautions: otherObstacles(tx.call, facts, decide(facts, TRIGGERS[to])) };
}

/** Short texts leave their share of the room to the long ones. */
function textsOf({ item, notes }: Dossier): Pick<Review, 'texts' | 'moreTexts'> {
  const all = [
    { heading: 'Description', body: item.description ?? '' },
    { heading: 'Summary', body: item.summary },
    ...notes.map(({ key, body, author }) => ({
      heading: clip(key, 80),
      by: author ? clip(author.id, 60) : undefined,
      body,
    })),
  ].filter(({ body }) => body);
  const texts = all.slice(0, MOST.texts).map((text) => ({ ...text, cut: false }));
  let room = MOST.characters;
  texts
    .toSorted((a, b) => a.body.length - b.body.length)
    .forEach((text, at) => {
      const share = Math.floor(room / (texts.length - at));
      const size = JSON.stringify(text.body).length;
      text.cut = size > share;
      if (text.cut) text.body = clip(text.body, Math.floor((text.body.length * share) / size));
      room -= Math.min(size, share);
    });
  return { texts, moreTexts: all.length - texts.length };
}

export async function reviewOf(call: Call, ref: string): Promise<{ review: Review; dossier: Dossier }> {
  const judged = await call.read(async (tx) => judge(tx, await findItem(tx.db, ref)));
  const dossier = await dossierOf(call, ref, judged.kind === 'start' ? 'start' : 'finish');
  const { item, evidence } = dossier;
  const { change, unbound } = dossier.sighting ?? {};
  const patch = change && call.caller.person ? (await patchOf(call, change)).toString() : undefined;
  const rejection = rejectionOf(item);
  const cautions = judged.cautions.slice(0, 6).map((caution) => clip(caution, 500));
  if (isOverridden(item)) cautions.push('A person has overridden a gate on this item; its history says which.');
  if (rejection) cautions.push(`Rejected before by ${rejection.by}: ${rejection.reason}`);
  const runs = evidence.slice(-MOST.runs);
  const results = evidence.map(({ name, command, status }) => [name, command, status]);
  const review = {
    ...judged,
    ...textsOf(dossier),
    id: item.id,
    title: item.title,
    heldByRun: judged.kind !== 'cascade' && runHoldOf(item) ? (true as const) : undefined,
    cautions,
    evidence: runs.map(({ name, status, command, durationMs, output }) => ({
      name,
      status,
      command: clip(command, 120),
      durationMs,
      output: excerptOf(output, Math.floor(MOST.output / runs.length)),
    })),
    remarks: dossier.remarks,
    files: change?.files.map(fileLine),
    unbound,
    diff: patch ? { text: cut(patch, MOST.diff), cut: patch.length > MOST.diff } : undefined,
    commit: submittedCommit(item),
    digest: digestOf([item.id, dossier.digest, item.summary, judged.kind, judged.to, judged.reason, results]),
  };
  return { review, dossier };
}

const changed = (item: Item) =>
  conflict(`${label(item)} is not as it was shown, so nothing was decided. Look at it again.`);

/** A check may run between the look and the move, so the texts are compared again in the move's own transaction. */
async function moveCascade(call: Call, { item: shown, notes }: Dossier, transition: Transition): Promise<Decided> {
  const made = await call.write(async (tx) => {
    const item = await findItem(tx.db, shown.id);
    const texts = ({ title, description, summary, role }: Item) => [title, description, summary, role];
    const same = digestOf([texts(item), await notesOf(tx.db, item.id)]) === digestOf([texts(shown), notes]);
    if (!same || !awaitsClosing(tx.config, item)) throw changed(item);
    return move(tx, item, transition);
  });
  if (!made.effects)
    throw conflict(`${label(shown)} did not move. ${advice(call, made.facts, made.decision.obstacles).join(' ')}`);
  return { outcome: outcomeOf(call, made, transition.trigger) };
}

function outcomeOf(call: Call, made: Move | undefined, trigger?: Trigger): string {
  if (!made) return 'approved. An agent can now move it.';
  if (!made.effects)
    return `approved, but it has not moved. ${otherObstacles(call, made.facts, made.decision).join(' ')}`;
  if (trigger === 'hold') return 'rejected, and put on hold.';
  if (trigger === 'cancel') return 'cancelled.';
  return made.decision.to === 'terminal' ? 'approved and done.' : `approved, and now in ${made.decision.to}.`;
}

export async function approveAsShown(call: Call, ref: string, digest: string): Promise<Decided> {
  const { review, dossier } = await reviewOf(call, ref);
  if (review.digest !== digest) throw changed(dossier.item);
  if (review.kind === 'cascade') return moveCascade(call, dossier, { trigger: TRIGGERS[review.to] });
  const made = await approve(call, { dossier, moves: dossier.item.awaiting === review.kind });
  const next = nextInRun(call, dossier.item);
  return { outcome: next ? `approved. ${pathless(next)}` : outcomeOf(call, made) };
}

/** A no is safe whatever has changed since, so it needs no digest. */
export async function rejectWith(call: Call, ref: string, why: string): Promise<Decided> {
  const { review, dossier } = await reviewOf(call, ref);
  if (review.kind === 'cascade') return moveCascade(call, dossier, { trigger: 'hold', summary: reasonFrom(why) });
  await turnDown(call, ref, why);
  return { outcome: 'rejected. The agent is given your reason.' };
}
