import { useEffect } from 'preact/hooks';
import { dollars, elapsed, PHASES, STOPS } from '../../../../rules/history/run-wording.ts';
import type { Activity } from '../../../../rules/model/run.ts';
import type { Leftovers, RunsReply, ShownRun } from '../../routes/runs.ts';
import { ItemLink, Progress } from '../frame/badges.tsx';
import { useLive } from '../frame/live.ts';
import { href, queryOf, useRoute } from '../frame/route.ts';
import { TASKORCH } from '../sign-in/program.ts';
import './runs.css';

const POLL_MS = 1000;

const isRunning = ({ state }: ShownRun): boolean => state === 'running';

/** A run's start is an event. A new phase, a cost and a runner's death are none, so a live run is asked for again. */
export function useRuns(): RunsReply {
  const { root } = useRoute();
  const { data, reload } = useLive<RunsReply>(`/dashboard/runs${queryOf({ root })}`);
  const isLive = data?.runs.some(isRunning);
  useEffect(() => {
    if (!isLive) return;
    const timer = setInterval(() => document.hidden || reload(), POLL_MS);
    return () => clearInterval(timer);
  }, [isLive, reload]);
  return data ?? { runs: [], now: 0 };
}

function stateOf(run: ShownRun): [label: string, tone: string] {
  if (isRunning(run)) return ['Running', 'accent'];
  if (!run.again) return ['Finished', 'ok'];
  if (run.state === 'died') return ['Runner died', 'danger'];
  return [run.stoppedBy ? 'Stopped' : 'Ended with work left', 'warn'];
}

const Command = ({ args }: { args: string[] }) => <code>{[TASKORCH, ...args].join(' ')}</code>;

const Agent = ({ activity, now }: { activity: Activity; now: number }) => (
  <li>
    <ItemLink id={activity.itemId} title={activity.title} />
    <span class={activity.phase === 'rate-limited' ? 'badge badge-warn' : 'badge'}>{PHASES[activity.phase]}</span>
    <span class="muted">{activity.attempt > 0 && `attempt ${activity.attempt}`}</span>
    <span class="muted run-figure">{elapsed(now - activity.since)}</span>
    {activity.cost !== undefined && <span class="muted run-figure">{dollars(activity.cost)}</span>}
  </li>
);

const Left = ({ name, items, total }: Leftovers & { name: string }) =>
  total > 0 ? (
    <section aria-label={name}>
      <h3>
        {name} <span class="muted">{total}</span>
      </h3>
      <ul class="plain-list run-left">
        {items.map(({ itemId, title, why, fix }) => (
          <li key={itemId}>
            <ItemLink id={itemId} title={title} />
            <p class="muted small">{why}</p>
            {fix && <Command args={fix} />}
          </li>
        ))}
      </ul>
      {total > items.length && <a href={href('board')}>{total - items.length} more on the board</a>}
    </section>
  ) : null;

function Ending({ run, now }: { run: ShownRun; now: number }) {
  return (
    <>
      {run.again && run.state === 'died' && (
        <p class="notice notice-danger">
          Its runner is gone, and was last seen {elapsed(now - run.lastAt)} ago. What was merged is kept.
        </p>
      )}
      {run.again && run.state === 'ended' && run.stoppedBy && (
        <p class="notice">
          Stopped by {STOPS[run.stoppedBy]}. {run.stopReason}
        </p>
      )}
      <p class="muted small">
        {run.again ? 'To go on: ' : 'For its report: '}
        <Command args={run.again ?? (run.scope === 'all' ? ['report'] : ['report', run.scope])} />
      </p>
    </>
  );
}

export function RunCard({ run, now }: { run: ShownRun; now: number }) {
  const [label, tone] = stateOf(run);
  const time = elapsed((isRunning(run) ? now : run.lastAt) - run.startedAt);
  return (
    <article class="card stack run" aria-label={`Run of ${run.title ?? 'all items'}`}>
      <header class="row">
        <span class={`badge badge-${tone}`}>{label}</span>
        <h2>Run of {run.title ? <ItemLink id={run.scope} title={run.title} /> : 'all items'}</h2>
        <Progress {...run.progress} />
        <p class="muted small">
          {[run.branch, run.agent, time, ...(run.cost === undefined ? [] : [dollars(run.cost)])].join(' · ')}
        </p>
      </header>
      {run.active.length > 0 && (
        <ul class="plain-list run-agents" aria-label="Agents">
          {run.active.map((activity) => (
            <Agent key={activity.itemId} activity={activity} now={now} />
          ))}
        </ul>
      )}
      <Left name="Blocked" {...run.blocked} />
      <Left name="Waiting for a person" {...run.waiting} />
      {!isRunning(run) && <Ending run={run} now={now} />}
    </article>
  );
}
