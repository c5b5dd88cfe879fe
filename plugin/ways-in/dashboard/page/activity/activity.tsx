import { useRef } from 'preact/hooks';
import { groupBy } from '../../../../rules/model/lists.ts';
import type { ActivityReply, Happening } from '../../routes/activity.ts';
import { useLive } from '../frame/live.ts';
import { go, href, queryOf, useRoute } from '../frame/route.ts';
import { Empty, Failure, Loading } from '../frame/states.tsx';
import { span, Trends } from './trends.tsx';
import './activity.css';

const DAY = new Intl.DateTimeFormat(undefined, { dateStyle: 'full' });
const CLOCK = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium', hourCycle: 'h23' });

const Event = ({ at, kind, headline, facts, actor, item }: Happening) => (
  <li class="activity-event" data-kind={kind}>
    <time class="id" dateTime={new Date(at).toISOString()}>
      {CLOCK.format(at)}
    </time>
    <div>
      {item && (item.deleted ? <s>{item.title}</s> : <a href={href('item', { id: item.id })}>{item.title}</a>)}{' '}
      <span class="activity-headline">{headline}</span>
      {facts.length > 0 && <p class="muted small">{facts.join(' · ')}</p>}
    </div>
    <span class="muted small clipped activity-actor" title={actor}>
      {actor}
    </span>
  </li>
);

function Agents({ agents, activeAgents, now }: ActivityReply) {
  return (
    <section class="card" aria-label="Active agents">
      <div class="activity-head">
        <h2>Active agents</h2>
        <span class="badge">{activeAgents}</span>
      </div>
      {agents.length === 0 && (
        <p class="muted">None holds a claim or has acted in the last 15 minutes. Ask one to take the next item.</p>
      )}
      {agents.map(({ name, at, item, claims, claimed }) => (
        <div key={name}>
          <div class="activity-head">
            <h3>{name}</h3>
            <span class="muted">{now - at < 60_000 ? 'just now' : `${span((now - at) / 1000)} ago`}</span>
          </div>
          {(claimed || !item ? claims : [item]).map(({ id, title }) => (
            <p key={id} class="muted">
              {claimed ? 'Holds' : 'Last on'} <a href={href('item', { id })}>{title}</a>
            </p>
          ))}
          {claimed > claims.length && <p class="muted">and {claimed - claims.length} more</p>}
        </div>
      ))}
      {activeAgents > agents.length && <p class="muted">and {activeAgents - agents.length} more</p>}
    </section>
  );
}

export function Activity() {
  const { kind, offset, root } = useRoute().params;
  const path = `/dashboard/activity${queryOf({ root, kind, offset })}`;
  const { data, error, loading, reload } = useLive<ActivityReply>(path);
  // Kept while the next choice loads, so that the list does not empty under the keyboard.
  const kinds = useRef<readonly string[]>([]);
  if (data) kinds.current = data.kinds;
  return (
    <div class="activity">
      <div class="activity-head full-width">
        <h1>Activity</h1>
        <select
          aria-label="Kind of event"
          value={kind ?? ''}
          onChange={({ currentTarget }) => go('activity', { kind: currentTarget.value })}
        >
          <option value="">All events</option>
          {kinds.current.map((name) => (
            <option key={name} value={name}>
              {name.replace('-', ' ')}
            </option>
          ))}
        </select>
      </div>
      <div class="activity-side">
        {data && <Agents {...data} />}
        <Trends root={root} />
      </div>
      <section class="card activity-events" aria-label="Events">
        {error && <Failure error={error} retry={reload} />}
        {loading && <Loading what="events" />}
        {data?.events.length === 0 && (
          <Empty title="No events">
            {kind || offset
              ? 'Choose All events to see the rest.'
              : 'Add an item or start an agent, and each step shows here.'}
          </Empty>
        )}
        {[...groupBy(data?.events ?? [], ({ at }) => DAY.format(at))].map(([day, events]) => (
          <div key={day}>
            <h2 class="muted small">{day}</h2>
            <ol class="plain-list">
              {events.map((event) => (
                <Event key={event.n} {...event} />
              ))}
            </ol>
          </div>
        ))}
        <div class="row">
          {offset && (
            <a class="button" href={href('activity', { kind })}>
              Latest
            </a>
          )}
          {data?.nextOffset && (
            <a class="button" href={href('activity', { kind, offset: `${data.nextOffset}` })}>
              Older
            </a>
          )}
        </div>
      </section>
    </div>
  );
}
