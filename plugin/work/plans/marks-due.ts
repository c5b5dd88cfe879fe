import { trace } from '../../project/trace.ts';
import type { Item } from '../../rules/model/item.ts';
import { messageOf } from '../../rules/text/fault.ts';
import { noteMarksDue, trackedPlans } from '../../store/project/tracked-plans.ts';
import { perCall, type Tx } from '../call/call.ts';
import { isAttested } from '../changes/workdir.ts';

/** The move stands whatever becomes of its marks. They stay due, and the next call tries again. */
const writeDueMarks = perCall((call) => async (): Promise<void> => {
  try {
    const { bringMarksUp } = await import('./ticks.ts');
    const plans = await (await call.workspace.store()).read(trackedPlans);
    for (const plan of plans) if (plan.marksDue) await bringMarksUp(call, plan);
  } catch (error) {
    trace(`marks are still due: ${messageOf(error)}`);
  }
});

/** Call when an item has been finished, verified or reopened. Its boxes follow once that is committed. */
export async function markLater({ db, call, afterCommit }: Tx, item: Item): Promise<void> {
  if ((await trackedPlans(db)).length === 0 || !(await noteMarksDue(db, item.id)) || isAttested(call)) return;
  if (!afterCommit.includes(writeDueMarks(call))) afterCommit.push(writeDueMarks(call));
}
