/** Obstacles as each kind of reader gets them. Every view comes through here, and so reads the one list of gates. */

import type { ChecklistLine, Hindrance, Voice, WaitingOn } from '../gates/gate.ts';
import { present } from '../gates/gate.ts';
import type { Facts, GateId, Obstacles } from '../gates/list.ts';
import { GATES } from '../gates/list.ts';
import type { Item } from '../model/item.ts';
import { rankOf } from '../model/item.ts';
import { unlessEmpty } from '../model/lists.ts';
import type { Policy } from '../policy/policy.ts';
import { capitalised } from '../text/text.ts';
import type { Decision } from './decide.ts';

function fromEach<T>(obstacles: Obstacles, say: (gate: (typeof GATES)[number], obstacle: unknown) => T[]): T[] {
  return GATES.flatMap((gate) => (obstacles[gate.id] ? say(gate, obstacles[gate.id]) : []));
}

/** The gates that are shut, as opposed to waiting for a check to run. */
export const shutGates = (obstacles: Obstacles): GateId[] =>
  fromEach(obstacles, (gate, obstacle) => (gate.remedy?.(obstacle) === 'run-checks' ? [] : [gate.id]));

/** The obstacles that a person's approval does not lift. */
export const besidesApproval = (obstacles: Obstacles): Obstacles =>
  Object.fromEntries(
    fromEach(obstacles, (gate, obstacle) => (gate.remedy?.(obstacle) === 'ask-approval' ? [] : [[gate.id, obstacle]])),
  );

/** The obstacles that the runner would meet too. */
export const besidesMerge = ({ merged: _, ...others }: Obstacles): Obstacles => others;

/** Its agent has done its part: all that is left is the merge, and perhaps a person's approval of the finish. */
export const awaitsMerge = (obstacles: Obstacles): boolean =>
  obstacles.merged !== undefined &&
  obstacles.approval?.point !== 'start' &&
  Object.keys(besidesMerge(besidesApproval(obstacles))).length === 0;

/** The fields of a reply. The first gate to have an `errorCode` gives it. */
export function obstacleFields(obstacles: Obstacles): Record<string, unknown> {
  const all = fromEach(obstacles, (gate, obstacle) => [gate.fields(obstacle)]);
  return Object.assign({}, ...all, { errorCode: all.find(({ errorCode }) => errorCode)?.errorCode });
}

export function waitingOn(obstacles: Obstacles): WaitingOn | undefined {
  const parts = fromEach(obstacles, (gate, obstacle) => present([gate.waitingOn?.(obstacle)]));
  const blockers = unlessEmpty([...new Set(parts.flatMap((part) => part.blockers ?? []))]);
  const checks = unlessEmpty([...new Set(parts.flatMap((part) => part.checks ?? []))]);
  return parts.length ? Object.assign({}, ...parts, { blockers, checks }) : undefined;
}

export const sentencesFor = (obstacles: Obstacles, voice: Voice): string[] =>
  fromEach(obstacles, (gate, obstacle) => present(gate.forAgent(obstacle, voice)));

const URGENCY: Hindrance['kind'][] = ['person', 'failed', 'waits', 'project', 'note', 'later'];

/** For a person, the most pressing first. */
export const hindrances = (item: Item, obstacles: Obstacles): Hindrance[] =>
  fromEach(obstacles, (gate, obstacle) => present(gate.forPerson(obstacle, item))).sort(
    (a, b) => URGENCY.indexOf(a.kind) - URGENCY.indexOf(b.kind),
  );

/** `program` is how a command starts in this installation. */
export const withFix = ({ text, fix }: Hindrance, program: string): string =>
  fix ? `${text}: ${program} ${fix}` : text;

/** Every gate between the queue and done, met or not. A move is judged afresh, whatever this says. */
export function checklist(facts: Facts, { to, obstacles }: Decision, program: string): ChecklistLine[] {
  const before = to === 'blocked' ? 'terminal' : to;
  const lines = GATES.flatMap((gate): ChecklistLine[] => {
    if (gate.checklist) return present(gate.checklist(facts));
    return hindrances(facts.item, { [gate.id]: obstacles[gate.id] }).map((hindrance) => ({
      before,
      kind: hindrance.about ? 'item' : 'other',
      name: hindrance.about?.title ?? capitalised(gate.id === 'trigger' ? 'hold' : gate.id),
      state: 'open',
      detail: capitalised(withFix(hindrance, program)),
      target: hindrance.about?.id,
    }));
  });
  return lines.sort((a, b) => rankOf(a.before) - rankOf(b.before));
}

export const announcements = (policy: Policy): string[] => GATES.flatMap((gate) => present(gate.announce?.(policy)));
