import { capitalised } from '../../../../rules/text/text.ts';
import type { ItemReply } from '../../routes/item.ts';
import { RoleBadge } from '../frame/badges.tsx';
import { useLive } from '../frame/live.ts';
import { Markdown } from '../frame/markdown.tsx';
import { href } from '../frame/route.ts';
import { Empty, Failure, Loading } from '../frame/states.tsx';
import { Checks } from './checks.tsx';
import { Details } from './details.tsx';
import { useDraft } from './draft.ts';
import { EditItem, type Edits } from './edit-item.tsx';
import { Findings } from './findings.tsx';
import { Gates } from './gates.tsx';
import { History } from './history.tsx';
import { Moves } from './moves.tsx';
import { Notes } from './notes.tsx';
import { Section } from './parts.tsx';
import { Children, Dependencies } from './relatives.tsx';
import './item.css';

function Item({ view }: { view: ItemReply }) {
  const { item, ancestors, rejection, caveats, unverified } = view;
  const [edits, setEdits] = useDraft<Edits>(`item:${item.id}`);
  return (
    <>
      <header class="stack full-width item-head">
        <div class="row small">
          {ancestors.map(({ id, title }) => (
            <span key={id} class="item-crumb muted">
              <a class="clipped" href={href('item', { id })}>
                {title}
              </a>{' '}
              /
            </span>
          ))}
          <span class="id">{item.id}</span>
        </div>
        <div class="row">
          <h1>{item.title}</h1>
          <RoleBadge
            role={item.role}
            label={item.role === 'terminal' ? item.statusLabel : undefined}
            unverified={unverified}
          />
        </div>
        <Moves view={view}>
          <button type="button" class="at-end" onClick={() => setEdits(edits ?? {})}>
            Edit item
          </button>
        </Moves>
        {item.awaiting && (
          <p class="notice">
            It needs your approval to {item.awaiting}. <a href={href('waiting')}>Review it</a>
          </p>
        )}
        {caveats.map((text) => (
          <p key={text} class="notice">
            {capitalised(text)}
          </p>
        ))}
        {rejection && (
          <p class="notice">
            Rejected by {rejection.by}: {rejection.reason}
          </p>
        )}
      </header>
      <div class="stack card item-side">
        <Gates view={view} />
        <Details view={view} />
      </div>
      <div class="stack item-main">
        {edits && <EditItem item={item} edits={edits} setEdits={setEdits} />}
        {!edits && item.description && (
          <Section title="Description">
            <Markdown text={item.description} />
          </Section>
        )}
        {!edits && item.summary && (
          <Section title="Summary">
            <Markdown text={item.summary} />
          </Section>
        )}
        <Children view={view} />
        <Dependencies view={view} />
        <Notes view={view} />
        <Checks view={view} />
        <Findings view={view} />
        <History id={item.id} />
      </div>
    </>
  );
}

export function ItemPage({ id }: { id: string }) {
  const { data, error, loading, reload } = useLive<ItemReply>(
    id ? `/dashboard/items/${encodeURIComponent(id)}` : undefined,
  );
  if (loading) return <Loading what="the item" />;
  return (
    <div class="item-page">
      {!data && (
        <div class="full-width">
          <Empty title="No item to show">
            Choose one on the <a href={href('board')}>board</a>.
          </Empty>
        </div>
      )}
      {error && (
        <div class="full-width">
          <Failure error={error} retry={reload} />
        </div>
      )}
      {data && <Item key={data.item.id} view={data} />}
    </div>
  );
}
