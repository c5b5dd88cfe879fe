import type { Step } from '../gates/gate.ts';
import type { Facts, Obstacles } from '../gates/list.ts';
import { GATES } from '../gates/list.ts';
import { trigger } from '../gates/trigger.ts';
import type { Role, Threshold } from '../model/item.ts';
import type { Cause, Trigger } from '../policy/route.ts';
import { destination } from '../policy/route.ts';
export interface Decision {
  to: Role;
  /** Checks run only once the cheap gates pass, and a person is asked only once the checks do. */
  next: 'move' | 'run-checks' | 'ask-approval' | 'refuse';
  obstacles: Obstacles;
}

function judge(facts: Facts, step: Step, gates = GATES): Decision {
  const obstacles: Record<string, unknown> = {};
  let next: Decision['next'] = 'move';
  for (const gate of gates) {
    const obstacle = gate.judge(facts, step);
    if (!obstacle) continue;
    obstacles[gate.id] = obstacle;
    const remedy = gate.remedy?.(obstacle) ?? 'refuse';
    if (next === 'move' || (remedy === 'refuse' && !gate.yields)) next = remedy;
  }
  return { to: step.to, next, obstacles };
}

/** Judges a move forward to `to`, whatever asks for it. */
export const decideForward = (facts: Facts, to: Threshold, cause: Cause): Decision =>
  judge(facts, { to, cause, forward: true });

/** Judges a trigger. It is pure: it names the checks to run and the approval to ask for, and does neither. */
export function decide(facts: Facts, cause: Trigger): Decision {
  const to = destination(facts.item, facts.policy, cause);
  if (!to) return judge(facts, { to: facts.item.role, cause, forward: false }, [trigger]);
  return judge(facts, { to, cause, forward: cause === 'start' || cause === 'complete' });
}
