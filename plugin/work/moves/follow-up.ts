import type { Location } from '../../project/types.ts';
import type { CheckResult } from '../../rules/gates/checks.ts';
import { type CascadeEvent, hasPendingCascade } from '../../rules/moves/cascade.ts';
import { cascadingItem } from '../../store/items/items.ts';
import { Call } from '../call/call.ts';
import { Workspace } from '../call/workspace.ts';
import { advice } from '../gates/facts.ts';
import { verifyMove } from '../tests/verify.ts';
import { noEffects, settle, suggestionFor } from './cascades.ts';

export type FailedCheck = CheckResult & { status: 'failed' | 'timeout' | 'untrusted' | 'unattested' };

/** What a hook does about cascades that were left pending. The payload names targets; the store says what is true. */
export interface FollowUp {
  /** Runs the checks that the target's cascade waits on, once its cheaper gates pass. */
  check(targetId: string): Promise<{ event: CascadeEvent; failed: FailedCheck[]; passed: string[] } | undefined>;
  /** The target's event, applied if it can be, and then those that this caused further up. It runs no check. */
  progress(targetId: string): Promise<CascadeEvent[]>;
  /** What to do about each gate that the target's cascade waits on. */
  advice(targetId: string): Promise<string[]>;
  close(): Promise<void>;
}

export async function followUp(location: Location): Promise<FollowUp | undefined> {
  const workspace = new Workspace(() => location);
  if (!workspace.hasStore()) return undefined;
  const call = await Call.begin(workspace, { actor: { id: 'auto-progress', kind: 'external' } });
  const look = (id: string): Promise<Awaited<ReturnType<typeof suggestionFor>> | undefined> =>
    call.read(async (tx) => {
      const parent = await cascadingItem(tx.db, id);
      return parent && hasPendingCascade(tx.config, parent) ? suggestionFor(tx, parent) : undefined;
    });

  return {
    async check(targetId) {
      let now = await look(targetId);
      while (now?.decision.next === 'run-checks') {
        await verifyMove(call, now.facts);
        now = await look(targetId);
      }
      if (!now) return undefined;
      const results = [...now.facts.checks.values()];
      return {
        event: now.event,
        failed: (now.decision.obstacles.checks?.failed ?? []) as FailedCheck[],
        passed: results.filter(({ status }) => status === 'passed').map(({ name }) => name),
      };
    },
    async progress(targetId) {
      call.loaded = await workspace.config();
      return call.write(async (tx) => {
        const parent = await cascadingItem(tx.db, targetId);
        const effects = noEffects();
        if (parent) await settle(tx, parent, effects, true);
        return effects.events;
      });
    },
    async advice(targetId) {
      const now = await look(targetId);
      return now ? advice(call, now.facts, now.decision.obstacles) : [];
    },
    close: () => workspace.close(),
  };
}
