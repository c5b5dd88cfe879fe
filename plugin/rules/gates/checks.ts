import { unlessEmpty } from '../model/lists.ts';
import { afterWork } from '../policy/policy.ts';
import type { Gate } from './gate.ts';

export interface CheckResult {
  name: string;
  status: 'passed' | 'failed' | 'timeout' | 'untrusted' | 'unattested';
  exitCode?: number;
  output: string;
  reused?: boolean;
  workdir?: string;
  branch?: string;
  /** The file with all of a failed run's output. */
  log?: string;
  /** It passed on files that it has also failed on. */
  flaky?: boolean;
  /** It fails without the item's change too. */
  failingAtStart?: boolean;
}

/** What is known of a check without running it. `stale`: the item has moved since. */
export type LastRun = Pick<CheckResult, 'status'> & { stale?: boolean };

interface Needs {
  /** What this call has found of the item's checks, by name. */
  checks: Map<string, CheckResult>;
  /** For telling only: a move finds out afresh. */
  lastRuns?: Map<string, LastRun>;
  attested: boolean;
  /** The checks that a person has excused for the present change. */
  waived?: string[];
}

interface Obstacle {
  failed: CheckResult[];
  pending: string[];
  /** The pending ones that are not likely to pass. */
  doubts: Pick<CheckResult, 'name' | 'status'>[];
  attested: boolean;
}

const ENDINGS = {
  passed: 'passed',
  failed: 'failed',
  timeout: 'timed out',
  untrusted: 'is untrusted',
  unattested: 'is unattested',
};

const hasRun = (status: CheckResult['status']): boolean => status !== 'untrusted' && status !== 'unattested';

function failure({ name, status, exitCode, output }: CheckResult, attested: boolean): string {
  if (!hasRun(status)) return `Check ${name} ${ENDINGS[status]}. ${output}`;
  if (status === 'failed' && exitCode === 0) return `Check ${name} verified nothing. ${output.split('\n').at(-1)}`;
  const exit = status === 'failed' ? ` (exit ${exitCode})` : '';
  return `Check ${name} ${ENDINGS[status]}${exit}: fix the cause, ${attested ? 'have CI attest the new commit, ' : ''}then try again.`;
}

export const checks: Gate<'checks', Needs, Obstacle> = {
  id: 'checks',
  judge({ policy, checks: known, lastRuns, attested, waived = [] }, { to, forward }) {
    const names =
      forward && to !== 'work' ? policy.checks.map(({ name }) => name).filter((name) => !waived.includes(name)) : [];
    const failed = names.flatMap((name) => known.get(name) ?? []).filter(({ status }) => status !== 'passed');
    const pending = names.filter((name) => !known.has(name));
    const doubts = pending.flatMap((name) => {
      const last = lastRuns?.get(name);
      return last && last.status !== 'passed' && !last.stale ? { name, status: last.status } : [];
    });
    return failed.length + pending.length > 0 && { failed, pending, doubts, attested };
  },
  remedy: ({ failed }) => (failed.length ? undefined : 'run-checks'),
  fields: ({ failed, pending }) => ({
    failedChecks: unlessEmpty(failed.map(({ reused: _, ...check }) => check)),
    pendingChecks: unlessEmpty(pending),
  }),
  waitingOn: ({ failed, pending }) => ({ checks: [...failed.map(({ name }) => name), ...pending] }),
  forAgent: ({ failed, doubts, attested }, { command, item }) => [
    ...failed.map((result) => failure(result, attested)),
    ...failed.map(
      ({ name, failingAtStart }) =>
        failingAtStart &&
        `Check ${name} fails without this item's change too. If that is not yours to mend, a person can run \`${command('waive', item.id, name, '--reason', 'WHY')}\`.`,
    ),
    failed.some(({ status }) => hasRun(status)) &&
      "If you can't make it pass, use the block trigger, with the reason as summary. Never weaken a test.",
    ...doubts.map(({ name, status }) =>
      hasRun(status)
        ? `Check ${name} ${ENDINGS[status]} when it last ran; a move runs it again.`
        : `Check ${name} ${ENDINGS[status]}. Ask a person to run: ${command('trust')}`,
    ),
  ],
  forPerson: ({ failed, doubts }) =>
    [...failed, ...doubts].map(({ name, status }) => ({
      kind: hasRun(status) ? 'failed' : status === 'untrusted' ? 'project' : 'later',
      text: `check ${name} ${ENDINGS[status]}`,
      fix: status === 'untrusted' ? 'trust' : undefined,
    })),
  checklist: ({ policy, checks: known, lastRuns, waived }) =>
    policy.checks.map(({ name }) => {
      const line = { before: afterWork(policy), kind: 'check', name } as const;
      if (waived?.includes(name)) return { ...line, state: 'met', detail: 'A person has waived it.' };
      const status = (known.get(name) ?? lastRuns?.get(name))?.status;
      if (!status) return { ...line, state: 'open', detail: 'Not run yet.' };
      if (!hasRun(status))
        return { ...line, state: 'open', detail: `It ${ENDINGS[status]}. ${known.get(name)?.output ?? ''}`.trim() };
      return { ...line, state: status === 'passed' ? 'met' : 'failed', detail: `Its last run ${ENDINGS[status]}.` };
    }),
  announce: (policy) =>
    policy.checks.map(({ name, run, cwd }) => `Check ${name} must pass: ${run}${cwd === '.' ? '' : ` (in ${cwd})`}`),
  demands: (source) => source.checks.map((name) => ({ id: `checks:${name}`, name: `check ${name}` })),
  projectDemands: (config) =>
    [...config.checks.values()].map(({ name, run, cwd }) => ({
      id: `checks:${name}`,
      name: `check ${name}: \`${run}\` in ${cwd}`,
    })),
};
