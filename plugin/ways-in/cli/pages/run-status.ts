import { TASKORCH } from '../../../project/installation.ts';
import { dollars, elapsed, STOPS } from '../../../rules/history/run-wording.ts';
import { oneLine, shellWord } from '../../../rules/text/printable.ts';
import { isoTime } from '../../../rules/text/text.ts';
import type { RunStanding } from '../../../work/standing/run-standing.ts';
import { fold } from '../../terminal/fold.ts';
import { pageWidth, paint } from '../../terminal/terminal.ts';

const commandOf = ({ again }: RunStanding): string | undefined =>
  again && oneLine([TASKORCH, ...again.map(shellWord)].join(' '));

export const needsMention = (run: RunStanding): boolean => run.state === 'running' || run.again !== undefined;

function howItStands({ state, stoppedBy }: RunStanding): string {
  if (state === 'running') return 'is under way';
  if (state === 'died') return 'died with work left';
  return stoppedBy ? `was stopped by ${STOPS[stoppedBy]}` : 'ended with work left';
}

export function runStatusLines(run: RunStanding): string[] {
  const { progress, active, blocked, waiting, cost, state } = run;
  const figures = [
    `${progress.done} of ${progress.total} done`,
    active.length > 0 && `${active.length} in hand`,
    blocked.length > 0 && `${blocked.length} blocked`,
    waiting.length > 0 && `${waiting.length} waiting`,
    state === 'running' && elapsed(Date.now() - run.startedAt),
    cost !== undefined && dollars(cost),
  ];
  const text = oneLine(`A run on ${run.branch} ${howItStands(run)}: ${figures.filter(Boolean).join(', ')}.`);
  const command = commandOf(run);
  return [
    ...fold(text, pageWidth()).map((line) => paint(state === 'running' ? 'cyan' : 'yellow', line)),
    ...(command ? [`To go on: ${command}`] : []),
  ];
}

export const runStatusJson = (run: RunStanding): object => ({
  scope: run.scope,
  branch: run.branch,
  state: run.state,
  startedAt: isoTime(run.startedAt),
  progress: run.progress,
  active: run.active.map(({ itemId, phase, attempt }) => ({ itemId, phase, attempt })),
  blocked: run.blocked.map(({ itemId }) => itemId),
  waiting: run.waiting.map(({ itemId }) => itemId),
  cost: run.cost,
  stoppedBy: run.stoppedBy,
  command: commandOf(run),
});
