/** A run in words, for the history, the terminal and the dashboard. */
import type { Activity, AgentEnding, AgentRole, RunStep, StopCause } from '../model/run.ts';
import { plural } from '../text/text.ts';

export const dollars = (cost: number): string => (cost > 0 && cost < 0.005 ? '<$0.01' : `$${cost.toFixed(2)}`);

/** `42s`, `3m 07s` or `2h 05m`. */
export function elapsed(ms: number): string {
  const seconds = Math.max(0, Math.floor(ms / 1000));
  const minutes = Math.floor(seconds / 60);
  const rest = (count: number): string => String(count % 60).padStart(2, '0');
  if (minutes === 0) return `${seconds}s`;
  return minutes < 60 ? `${minutes}m ${rest(seconds)}s` : `${Math.floor(minutes / 60)}h ${rest(minutes)}m`;
}

export const PHASES: Record<Activity['phase'], string> = {
  setup: 'setting up',
  planning: 'planning',
  working: 'working',
  checking: 'checking',
  reviewing: 'reviewing',
  merging: 'merging',
  'rate-limited': 'rate-limited',
};

/** Each follows "stopped by". */
export const STOPS: Record<StopCause, string> = {
  'max-items': '--max-items',
  'max-minutes': '--max-minutes',
  'max-cost': '--max-cost',
  budget: 'the budget of starts',
  interrupted: 'an interrupt',
  agent: "an agent that can't work",
  setup: "a worktree that can't be set up",
  error: 'an error',
};

const AGENTS: Record<AgentRole, string> = { queue: 'Planning agent', work: 'Agent', review: 'Reviewer' };

const ENDINGS: Record<AgentEnding, string> = {
  exited: 'ended',
  crashed: 'crashed',
  'timed-out': 'ran out of time',
  cancelled: 'was stopped',
  'out-of-money': 'spent its share of --max-cost',
  'rate-limited': 'was rate-limited',
  'signed-out': 'was not signed in',
  'not-started': 'could not start',
};

interface StepWording {
  headline: string;
  facts: Record<string, string | string[] | undefined>;
}

const costOf = (cost: number | undefined): string | undefined => (cost === undefined ? undefined : dollars(cost));

function attemptWording(d: Extract<RunStep, { step: 'attempt' }>): StepWording {
  const figures = [
    d.attempt === undefined ? undefined : `attempt ${d.attempt}`,
    elapsed(d.durationMs),
    costOf(d.cost),
    d.tokens === undefined ? undefined : plural(d.tokens, 'token'),
  ];
  return {
    headline: `${AGENTS[d.role]} ${ENDINGS[d.ending]} (${figures.filter(Boolean).join(', ')})`,
    facts: { Refused: d.refusal, 'Denied commands': d.denied },
  };
}

export function stepWording(d: RunStep): StepWording {
  switch (d.step) {
    case 'started':
      return { headline: `Run started on ${d.branch}`, facts: { Agent: d.agent, From: d.base.slice(0, 12) } };
    case 'attempt':
      return attemptWording(d);
    case 'requested':
      return { headline: 'Its agent asked to finish it', facts: { Summary: d.summary } };
    case 'sent back':
      return { headline: 'Sent back to an agent', facts: { Reason: d.reason } };
    case 'merged':
      return { headline: `Merged into ${d.branch} as ${d.commit.slice(0, 12)}`, facts: { 'With its tasks': d.tasks } };
    case 'ended':
      return {
        headline: `Run on ${d.branch} ${d.stoppedBy ? `stopped by ${STOPS[d.stoppedBy]}` : 'ended'}`,
        facts: { Reason: d.reason, Cost: costOf(d.cost) },
      };
  }
}
