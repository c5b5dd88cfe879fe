import type { TreeRow } from '../../routes/board.ts';
import { PriorityBadge, Standing } from '../frame/badges.tsx';
import { go, href, useRoute } from '../frame/route.ts';
import { Claimant, Done, Holding, Labels } from './card-parts.tsx';
import { filtersOf } from './filters.tsx';
import { Frame } from './frame.tsx';
import { Rows } from './rows.tsx';
import { useWindow } from './window.ts';

const ROW_HEIGHT = 48;
/** The address must stay short enough to send, so the earliest folds are forgotten. */
const MOST_TOGGLED = 500;

export function Tree() {
  const { params, root } = useRoute();
  const filters = filtersOf(params);
  const of = useWindow<TreeRow>('/dashboard/tree', { ...filters, root }, ROW_HEIGHT, { toggled: params.toggled });

  function toggle({ id }: TreeRow): undefined {
    const before = params.toggled?.split(',') ?? [];
    const after = before.includes(id) ? before.filter((other) => other !== id) : [...before, id];
    go('tree', { ...filters, toggled: after.slice(-MOST_TOGGLED).join(',') }, { replace: true });
  }

  function onSideways(row: TreeRow, index: number, step: 1 | -1): number | undefined {
    if (row.open === step < 0) return toggle(row);
    if (step > 0) return row.open ? index + 1 : undefined;
    return row.parentRow;
  }

  return (
    <Frame view="tree" windows={[of]}>
      <div class="panel item-tree">
        <Rows of={of} role="tree" label="Items" onSideways={onSideways}>
          {(row, _index, stop) => (
            <div
              key={row.id}
              role="treeitem"
              class={`tree-row is-${row.outcome ?? row.role}${row.context ? ' tree-context' : ''}`}
              style={{ '--level': Math.min(row.level - 1, 8) }}
              data-id={row.id}
              tabIndex={stop ? 0 : -1}
              aria-level={row.level}
              aria-posinset={row.position}
              aria-setsize={row.siblings}
              aria-expanded={row.open}
              onKeyDown={({ key, target, currentTarget }) =>
                key === 'Enter' && target === currentTarget && go('item', { id: row.id })
              }
            >
              {row.open !== undefined && (
                <button
                  type="button"
                  class="quiet tree-fold"
                  tabIndex={-1}
                  aria-label={row.open ? 'Fold' : 'Unfold'}
                  onClick={() => toggle(row)}
                />
              )}
              <span class="line card-line tree-title">
                <a class="item-name clipped" tabIndex={-1} href={href('item', { id: row.id })} title={row.title}>
                  {row.title}
                </a>
                <Labels card={row} />
              </span>
              <span class="line card-line tree-facts">
                <PriorityBadge priority={row.priority} />
                <span class="id">{row.id}</span>
                <Claimant card={row} />
                <Holding card={row} />
              </span>
              <Done card={row} />
              <Standing
                role={row.role}
                outcome={row.role === 'terminal' ? (row.outcome ?? 'reference') : null}
                unverified={row.unverified}
              />
            </div>
          )}
        </Rows>
      </div>
    </Frame>
  );
}
