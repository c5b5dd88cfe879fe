import { run as autoProgress } from './auto-progress.ts';
import type { SeenEvent } from './cascade/events.ts';
import type { Session } from './cascade/session.ts';
import { run as cascadeLogger } from './cascade-logger.ts';
import { run as flowGate } from './flow-gate.ts';

/** The three cascade hooks in order. Registered one by one, the host would run them in parallel. */
export async function run(session: Session, events: SeenEvent[]): Promise<void> {
  await cascadeLogger(session, events);
  await autoProgress(session, events, {
    gate: (waiting) => flowGate(session, waiting),
    log: (caused) => cascadeLogger(session, caused),
  });
}
