import { join } from 'node:path';
import { messageOf } from '../../rules/text/fault.ts';
import type { SeenEvent } from './cascade/events.ts';
import { record } from './cascade/metrics.ts';
import type { Session } from './cascade/session.ts';
import { warn } from './frame/host.ts';

/** Logs the events. It only observes, so a log that can't be written stops nothing else. */
export async function run(session: Session, events: SeenEvent[]): Promise<void> {
  if (!session.isOn('cascade-logger') || events.length === 0) return;
  const folder = join(session.location.home, '.claude', 'metrics');
  try {
    record(folder, events);
  } catch (error) {
    warn(
      `The cascade log can't be written: ${messageOf(error)}. Make ${folder} a writable folder of plain files, or set hooks: { cascade_logger: false } in the config.`,
    );
  }
}
