import { trace } from '../../project/trace.ts';
import { editsToFlip } from '../../rules/plans/mark-bytes.ts';
import { messageOf } from '../../rules/text/fault.ts';
import { trackedPlans } from '../../store/project/tracked-plans.ts';
import type { Store } from '../../store/sql/db.ts';
import { readCopy, recognise } from './copy.ts';
import { saveMarks, whenQuiet } from './save-marks.ts';

const TRIES = 8;

/** By item: whether its boxes are to be ticked. */
export type Wanted = ReadonlyMap<string, boolean>;

/** `busy`: it was saved again at every try. `refused`: it is read-only, or is no plan just now. */
export type Marked = 'set' | 'busy' | 'refused';

export async function setMarksIn(store: Store, folder: string, path: string, wanted: Wanted): Promise<Marked> {
  for (let tries = 0; tries < TRIES; tries++) {
    const copy = readCopy(folder, path);
    if ('trouble' in copy) return copy.isGone ? 'set' : 'refused';
    const reading = await store.read(async (db) => {
      const plans = (await trackedPlans(db)).filter((plan) => plan.path === path);
      return recognise(db, plans, copy.plan);
    });
    const wrong = [...(reading?.lines ?? [])].flatMap(([{ marks }, { itemId }]) =>
      marks.filter(({ ticked }) => wanted.get(itemId) === !ticked),
    );
    const edits = editsToFlip(copy.bytes, copy.decoded, wrong);
    if (edits.length === 0) return 'set';
    try {
      await whenQuiet(copy.file);
      await saveMarks(copy.file, copy.bytes, edits);
    } catch (error) {
      trace(`${path} was not marked: ${messageOf(error)}`);
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') return 'refused';
    }
  }
  return 'busy';
}

/** Sets these items' marks in the tracked plans of any folder. It judges nothing, and writes nothing to the store. */
export async function setMarks(store: Store, folder: string, wanted: Wanted): Promise<boolean> {
  const paths = new Set((await store.read(trackedPlans)).map(({ path }) => path));
  const results: Marked[] = [];
  for (const path of paths) results.push(await setMarksIn(store, folder, path, wanted));
  return results.every((result) => result === 'set');
}
