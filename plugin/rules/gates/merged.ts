import type { RunAgent, RunHold } from '../model/run.ts';
import { runAgain } from '../model/run.ts';
import { runHoldOf } from '../model/state.ts';
import type { Gate, Voice } from './gate.ts';

interface Needs {
  /** The caller is the runner, which merges what it finishes. */
  merges?: boolean;
  runAgent?: RunAgent;
}

interface Obstacle {
  hold?: RunHold;
  /** The caller is the agent that a run has started for this item. */
  isOwn: boolean;
  isAgent: boolean;
}

/** The two ways to finish an item that a run holds. */
export const heldByRun = (hold: RunHold, { item, command }: Voice): string =>
  `A run holds it, and finishes it by merging its branch ${hold.branch}. A person can go on with \`${command(...runAgain(hold))}\`, or free it to be finished by hand with \`${command('release', item.id)}\`.`;

export const mergedByNextRun = (hold: RunHold, voice: Pick<Voice, 'command'>): string =>
  `A run holds it, so it has not moved. The next \`${voice.command(...runAgain(hold))}\` takes it on and merges it.`;

export const FINISH_REQUESTED =
  'Its finish is requested, and nothing is left for you to do. The runner will merge it and mark it done. Stop now.';

/** In a run, done means merged. So only the runner finishes what it holds, and an agent's finish is a request. */
export const merged: Gate<'merged', Needs, Obstacle> = {
  id: 'merged',
  yields: true,
  judge({ item, merges, runAgent }, { to, cause, forward }) {
    const hold = runHoldOf(item);
    if (merges || !forward) return undefined;
    const applies = to === 'terminal' ? hold || runAgent : hold && cause === 'cascade';
    return applies && { hold, isOwn: runAgent?.itemId === item.id, isAgent: runAgent !== undefined };
  },
  fields: ({ hold, isAgent }) => ({ heldByRun: isAgent ? undefined : hold?.scope }),
  waitingOn: ({ hold }) => ({ run: hold?.scope ?? 'all' }),
  forAgent: ({ hold, isOwn, isAgent }, voice) => [
    isAgent && !isOwn && 'In a run only the runner finishes an item. Leave this one as it is.',
    !isAgent && hold && heldByRun(hold, voice),
  ],
  forPerson: ({ hold }) => [hold && { kind: 'later', text: `held by a run, on ${hold.branch}` }],
};
