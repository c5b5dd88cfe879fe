import type { Card, Lane } from '../../routes/board.ts';
import { PriorityBadge, RoleBadge } from '../frame/badges.tsx';
import { href, useRoute } from '../frame/route.ts';
import { Claimant, Done, Holding, Labels } from './card-parts.tsx';
import { filtersOf } from './filters.tsx';
import { Frame } from './frame.tsx';
import { Rows } from './rows.tsx';
import { type RowWindow, useWindow } from './window.ts';

const CARD_HEIGHT = 112;

const LANES: [Lane, name: string, whenEmpty: string][] = [
  ['queue', 'Queue', 'Nothing is queued'],
  ['work', 'Work', 'Nothing is in work'],
  ['review', 'Review', 'Nothing is in review'],
  ['blocked', 'Blocked', 'Nothing is on hold'],
  ['done', 'Done', 'Nothing is done yet'],
  ['cancelled', 'Cancelled', ''],
];

function toNextLane(step: 1 | -1): undefined {
  const stops = [...document.querySelectorAll<HTMLElement>('.lane [data-id][tabindex="0"]')];
  stops[stops.findIndex((stop) => stop.closest('.lane')?.contains(document.activeElement)) + step]?.focus();
}

const Cards = ({ of, name }: { of: RowWindow<Card>; name: string }) => (
  <Rows of={of} role="list" label={name} onSideways={(_row, _index, step) => toNextLane(step)}>
    {(card, index, stop) => (
      // biome-ignore lint/a11y/useSemanticElements: the list around it is shared with the tree
      <div key={card.id} role="listitem" aria-posinset={index + 1} aria-setsize={of.slice?.total}>
        <a class="tile item-card" href={href('item', { id: card.id })} data-id={card.id} tabIndex={stop ? 0 : -1}>
          <span class="line card-line">
            <PriorityBadge priority={card.priority} />
            <span class="id">{card.id}</span>
            {!card.claimedBy && <span class="muted clipped">{card.parent}</span>}
            <Claimant card={card} />
          </span>
          <span class="card-title" title={card.title}>
            {card.title}
          </span>
          <span class="line card-line">
            {card.hold ? <Holding card={card} /> : <Labels card={card} />}
            <Done card={card} />
          </span>
        </a>
      </div>
    )}
  </Rows>
);

export function Board() {
  const { params, root } = useRoute();
  const lanes = LANES.map(([lane, name, whenEmpty]) => {
    const of = useWindow<Card>('/dashboard/board', { ...filtersOf(params), root, lane }, CARD_HEIGHT);
    return { lane, name, whenEmpty, of, total: of.slice?.total ?? 0 };
  });
  return (
    <Frame view="board" windows={lanes.map(({ of }) => of)}>
      <div class="lanes">
        {lanes
          .filter(({ total, whenEmpty }) => total > 0 || whenEmpty)
          .map(({ lane, name, whenEmpty, of, total }) => (
            <section key={lane} class={`lane is-${lane}${total ? '' : ' lane-empty'}`} aria-label={name}>
              <h2 class="line">
                <RoleBadge role={lane === 'done' || lane === 'cancelled' ? 'terminal' : lane} label={name} />{' '}
                <span class="muted">{total.toLocaleString('en')}</span>
              </h2>
              {total ? <Cards of={of} name={name} /> : <p class="muted">{whenEmpty}</p>}
            </section>
          ))}
      </div>
    </Frame>
  );
}
