import { useEffect, useState } from 'preact/hooks';
import { factsFirst, type Findings as Reply } from '../../../../features/qa/finding.ts';
import type { ItemReply } from '../../routes/item.ts';
import { ask } from '../frame/api.ts';
import { href } from '../frame/route.ts';
import { Failure } from '../frame/states.tsx';
import { Section } from './parts.tsx';

const TONES = { ALERT: 'badge-danger', WARN: 'badge-warn', INFO: '' };
const FIRST_SHOWN = 5;

export function Findings({ view: { item, revision } }: { view: ItemReply }) {
  const [state, setState] = useState<{ replies?: Reply[]; error?: Error }>({});
  const [attempt, setAttempt] = useState(0);
  const [all, setAll] = useState(false);
  // A review of a large tree is costly, so it follows this item's changes, not every event.
  useEffect(() => {
    let wanted = true;
    const operations = ['execution', 'content', ...(item.openChildren ? ['plan'] : [])];
    Promise.all(operations.map((operation) => ask<Reply>('/tools/review_work', { operation, itemId: item.id }))).then(
      (replies) => wanted && setState({ replies }),
      (error: Error) => wanted && setState({ error }),
    );
    return () => {
      wanted = false;
    };
  }, [item.id, item.children, item.openChildren, revision, attempt]);

  const { replies, error } = state;
  const total = replies?.reduce((sum, reply) => sum + reply.total, 0) ?? 0;
  const found = (replies ?? []).flatMap(({ findings }) => findings).sort(factsFirst);
  const shown = all ? found : found.slice(0, FIRST_SHOWN);
  return (
    <Section title="QA findings" tally={total > 0 && `${shown.length} of ${total}`}>
      {error && <Failure error={error} retry={() => setAttempt(attempt + 1)} />}
      {!error && total === 0 && <p class="muted">{replies ? 'Nothing found.' : 'Reviewing…'}</p>}
      <ul class="plain-list ">
        {shown.map(({ severity, hint, rule, itemId, noteKey, found, expected, fix }, at) => (
          <li key={`${rule} ${at}`} class="item-finding">
            <div class="row">
              <span class={`badge ${TONES[severity]}`}>{hint ? 'hint' : severity.toLowerCase()}</span>
              <strong>{rule}</strong>
              {itemId && itemId !== item.id && (
                <a class="mono" href={href('item', { id: itemId })}>
                  {itemId}
                </a>
              )}
              {noteKey && <code>{noteKey}</code>}
            </div>
            <p>{found}</p>
            <p class="muted small">Expected: {expected}</p>
            <p class="muted small">
              {hint ? 'If it is right' : 'Fix'}: {fix}
            </p>
          </li>
        ))}
      </ul>
      {shown.length < found.length && (
        <button type="button" class="item-more" onClick={() => setAll(true)}>
          Show more findings
        </button>
      )}
    </Section>
  );
}
