import { type SeenEvent, waitingTargets } from './cascade/events.ts';
import type { Session } from './cascade/session.ts';
import { appliedText, handlerTexts, waitingText } from './cascade/wording.ts';

/** What `after-transition` runs around each level of the tree. */
interface Companions {
  /** Runs the checks that the events wait on, and returns the items that failed. */
  gate(events: SeenEvent[]): Promise<string[]>;
  log(events: SeenEvent[]): Promise<void>;
}

const ALONE: Companions = { gate: async () => [], log: async () => {} };

/** Moves one item if the store says that it may. Returns what happened because of that: its own move first. */
async function progress(session: Session, targetId: string): Promise<SeenEvent[]> {
  const events = (await session.ask((engine) => engine.progress(targetId))) ?? [];
  const [own] = events;
  if (own && !own.applied) {
    session.remarks.push(waitingText(own, (await session.ask((engine) => engine.advice(targetId))) ?? []));
    return [];
  }
  for (const event of events) if (event.applied) session.remarks.push(appliedText(event), ...handlerTexts(event));
  return events;
}

/** Moves each waiting item whose gates now pass, and follows the cascade up the tree. */
export async function run(session: Session, events: SeenEvent[], { gate, log } = ALONE): Promise<void> {
  if (session.isOn('auto-progress')) session.remarks.push(...events.flatMap(handlerTexts));
  // Only a move causes further events, and only further up, so this ends at the root.
  for (let level = events; level.length > 0; ) {
    const held = await gate(level);
    if (!session.isOn('auto-progress')) return;
    const caused: SeenEvent[] = [];
    for (const targetId of waitingTargets(level)) {
      if (!held.includes(targetId)) caused.push(...(await progress(session, targetId)));
    }
    await log(caused);
    level = caused;
  }
}
