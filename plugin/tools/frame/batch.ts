import { unlessEmpty } from '../../rules/model/lists.ts';
import type { CascadeEvent } from '../../rules/moves/cascade.ts';
import { Fault } from '../../rules/text/fault.ts';
import type { Tx } from '../../work/call/call.ts';
import { attempt } from '../../work/gates/side-doors.ts';
import { type Effects, noEffects } from '../../work/moves/cascades.ts';

interface Failure {
  index: number;
  id?: string;
  error: string;
}

/** Runs each entry of a batch on its own, in one transaction, and gathers what came of them. */
export async function eachEntry<Entry, Result>(
  tx: Tx,
  entries: (Entry | Fault)[],
  work: (entry: Entry, effects: Effects) => Promise<Result>,
  idOf?: (entry: Entry) => string | undefined,
): Promise<{ done: Result[]; rest: { failed: number; failures?: Failure[]; cascadeEvents?: CascadeEvent[] } }> {
  const done: Result[] = [];
  const failures: Failure[] = [];
  const events: CascadeEvent[] = [];
  for (const [index, entry] of entries.entries()) {
    const effects = noEffects();
    const result = entry instanceof Fault ? entry : await attempt(tx, () => work(entry, effects));
    if (result instanceof Fault) {
      failures.push({
        index,
        id: entry instanceof Fault ? undefined : idOf?.(entry),
        error: result.message,
        ...result.details,
      });
    } else {
      done.push(result);
      events.push(...effects.events);
    }
  }
  return {
    done,
    rest: { failed: failures.length, failures: unlessEmpty(failures), cascadeEvents: unlessEmpty(events) },
  };
}
