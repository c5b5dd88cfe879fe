import { useRef, useState } from 'preact/hooks';
import type { ListedItem, WaitingReply } from '../../routes/waiting.ts';
import { post } from '../frame/api.ts';
import { ItemLink, Standing } from '../frame/badges.tsx';
import type { Live } from '../frame/live.ts';
import { href } from '../frame/route.ts';
import { Empty, Failure, Loading } from '../frame/states.tsx';
import { RunCard, useRuns } from '../runs/runs.tsx';
import { TASKORCH } from '../sign-in/program.ts';
import { CommandsCard } from './commands-card.tsx';
import { RequestCard } from './request-card.tsx';
import { Verdict } from './verdict.tsx';
import './waiting.css';

/** Each open card asks git for the changed files, so only the first few open by themselves. */
const OPEN_AT_FIRST = 3;

function Glance({ title, none, items, total }: { title: string; none: string; items: ListedItem[]; total: number }) {
  return (
    <section class="glance" aria-label={title}>
      <h2>
        {title} <span class="muted">{total.toLocaleString('en')}</span>
      </h2>
      {total === 0 && <p class="muted">{none}</p>}
      <ul class="plain-list">
        {items.map(({ id, title, role, why, unverified }) => (
          <li key={id}>
            <ItemLink id={id} title={title} />
            <Standing role={role} outcome={role === 'terminal' ? 'done' : null} unverified={unverified} />
            {why && <p class="muted">{why}</p>}
          </li>
        ))}
      </ul>
      {total > items.length && (
        <a href={href('board')}>{(total - items.length).toLocaleString('en')} more on the board</a>
      )}
    </section>
  );
}

export function Waiting({ waiting, mayDecide }: { waiting: Live<WaitingReply>; mayDecide: boolean }) {
  const { data, error, reload } = waiting;
  const { runs, now } = useRuns();
  const [outcome, setOutcome] = useState('');
  const heading = useRef<HTMLHeadingElement>(null);
  const onDecided = (text: string): void => {
    setOutcome(text);
    // The button goes with its card. The next card's must not inherit a second Enter.
    heading.current?.focus({ preventScroll: true });
  };
  const deciding = { mayDecide, onDecided };
  const hidden = data ? data.totalRequests - data.requests.length : 0;
  return (
    <div class="waiting">
      <div class="row full-width waiting-head">
        <h1 ref={heading} tabIndex={-1}>
          Waiting for me
        </h1>
        {data && (
          <p class="muted">
            {data.count} waiting · {data.moving.total.toLocaleString('en')} moving ·{' '}
            {data.stuck.total.toLocaleString('en')} stuck
          </p>
        )}
      </div>
      <div class="stack waiting-list">
        <div role="status">{outcome && <p class="notice notice-ok">{outcome}</p>}</div>
        {error && <Failure error={error} retry={reload} />}
        {!data && !error && <Loading />}
        {data?.configError && (
          <p class="notice notice-danger">
            Nothing can be approved until the config is fixed. Run <code>{TASKORCH} schemas validate</code>.{' '}
            {data.configError}
          </p>
        )}
        {data?.budgetSpent && (
          <article class="card stack request">
            <h2>The budget of starts is spent</h2>
            <Verdict
              {...deciding}
              yes="Refill"
              hint="No item starts until it is refilled."
              approve={() => post('/refill').then(() => 'The budget is refilled.')}
            />
          </article>
        )}
        {data?.commands && <CommandsCard commands={data.commands} {...deciding} />}
        {data?.requests.map((request, at) => (
          <RequestCard
            key={`${request.id} ${request.kind}`}
            request={request}
            opens={at < OPEN_AT_FIRST}
            {...deciding}
          />
        ))}
        {hidden > 0 && <p class="muted">{hidden} more will show as you decide these.</p>}
        {runs.map((run) => (
          <RunCard key={run.scope} run={run} now={now} />
        ))}
        {data?.count === 0 && runs.length === 0 && (
          <div class="card">
            <Empty title="Nothing is waiting for you">
              Approvals, held cascades and new commands appear here as agents reach them. Until then, follow the work on
              the <a href={href('board')}>board</a>.
            </Empty>
          </div>
        )}
      </div>
      {data && (
        <div class="stack waiting-side">
          <Glance title="Moving" none="Nothing is in work or review." {...data.moving} />
          <Glance title="Stuck" none="Nothing is held up." {...data.stuck} />
          {data.caveats.total > 0 && <Glance title="Caveats" none="" {...data.caveats} />}
          {data.unmerged.total > 0 && <Glance title="Done, not merged" none="" {...data.unmerged} />}
        </div>
      )}
    </div>
  );
}
