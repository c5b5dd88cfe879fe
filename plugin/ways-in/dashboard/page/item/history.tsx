import { useState } from 'preact/hooks';
import type { HistoryReply } from '../../routes/item.ts';
import { useLive } from '../frame/live.ts';
import { Failure } from '../frame/states.tsx';
import { Section, Time } from './parts.tsx';

/** One page, and the next when it is asked for. */
function Entries({ id, offset }: { id: string; offset: number }) {
  const { data, error, reload } = useLive<HistoryReply>(`/dashboard/items/${id}/history?offset=${offset}`);
  const [more, setMore] = useState(false);
  if (!data) return <li>{error ? <Failure error={error} retry={reload} /> : <p class="muted">Loading…</p>}</li>;
  return (
    <>
      {data.entries.map(({ n, at, actor, headline, facts, texts }) => (
        <li key={n} class="item-entry">
          <p>
            {headline}{' '}
            <span class="muted small">
              {actor && `${actor} · `}
              <Time at={at} />
            </span>
          </p>
          {facts.map((fact) => (
            <p key={fact} class="muted small">
              {fact}
            </p>
          ))}
          {texts.map(({ label, body }) => (
            <details key={label}>
              <summary class="muted small">{label}</summary>
              <pre>{body}</pre>
            </details>
          ))}
        </li>
      ))}
      {data.more &&
        (more ? (
          <Entries id={id} offset={offset + data.entries.length} />
        ) : (
          <li>
            <button type="button" onClick={() => setMore(true)}>
              Show older entries
            </button>
          </li>
        ))}
    </>
  );
}

export const History = ({ id }: { id: string }) => (
  <Section title="History">
    <ol class="plain-list">
      <Entries id={id} offset={0} />
    </ol>
  </Section>
);
