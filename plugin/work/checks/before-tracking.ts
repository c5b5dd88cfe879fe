import { checkoutOf, treeDifference } from '../../git/repository.ts';
import type { Snapshot } from '../../rules/model/change.ts';
import type { Check } from '../../rules/model/config.ts';
import { type Evidence, lastRunIn, standingPass } from '../../store/history/evidence.ts';
import type { Call } from '../call/call.ts';
import { apartFromMarks, plansOf } from '../changes/plan-marks.ts';
import { orFailure } from '../changes/sight.ts';
import { fingerprintOf } from './one-run.ts';

/** A pass on these very files from before a plan was tracked. Its snapshot has that plan's ticks, and so another id. */
export async function passBeforeTracking(call: Call, check: Check, now: Snapshot): Promise<Evidence | undefined> {
  if ((await plansOf(call)).length === 0) return undefined;
  const { workdir } = now;
  const last = await call.read(({ db }) => lastRunIn(db, check, workdir));
  const tree = last?.reusable && last.snapshot;
  if (!tree || tree === now.tree) return undefined;
  const differing = await orFailure(() =>
    apartFromMarks(call, () => treeDifference(checkoutOf(workdir), tree, now.tree)),
  );
  if (!Array.isArray(differing) || differing.length > 0) return undefined;
  const fingerprint = await fingerprintOf(call, check, { tree, workdir });
  return call.read(({ db }) => standingPass(db, check, workdir, fingerprint));
}
