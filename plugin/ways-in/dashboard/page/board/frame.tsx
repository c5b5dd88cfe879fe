import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { useRoute } from '../frame/route.ts';
import { Empty, Failure, Loading } from '../frame/states.tsx';
import { NewItem } from '../item/new-item.tsx';
import { TASKORCH } from '../sign-in/program.ts';
import { Filters, isFiltered } from './filters.tsx';
import type { RowWindow } from './window.ts';
import './board.css';

interface Props {
  view: 'board' | 'tree';
  windows: RowWindow<{ id: string }>[];
  children: ComponentChildren;
}

/** What the board and the tree share: the heading, the filters, and what shows when there are no rows. */
export function Frame({ view, windows, children }: Props) {
  const { params, root } = useRoute();
  const [adding, setAdding] = useState(false);
  const frame = useRef<HTMLDivElement>(null);
  const focused = frame.current && document.activeElement?.getAttribute('data-id');
  const lost = useRef<string>(undefined);
  if (focused || document.activeElement !== document.body) lost.current = focused ?? undefined;

  useLayoutEffect(() => {
    const element = frame.current;
    element?.style.setProperty('--above', `${Math.ceil(element.getBoundingClientRect().top + scrollY)}px`);
    // A card that changes place or lane is a new element, and the focus follows it.
    if (lost.current && document.activeElement === document.body)
      element?.querySelector<HTMLElement>(`[data-id="${CSS.escape(lost.current)}"]`)?.focus({ preventScroll: true });
  });

  const error = windows.find((one) => one.error)?.error;
  const loaded = windows.every(({ slice }) => slice);
  const empty = loaded && windows.every(({ slice }) => slice?.total === 0);
  const retry = (): void => {
    for (const one of windows) one.reload();
  };
  return (
    <div
      class="items-view"
      ref={frame}
      onPointerDown={() => {
        lost.current = undefined;
      }}
    >
      <div class="items-head">
        <h1>{view === 'board' ? 'Board' : 'Tree'}</h1>
        <Filters view={view} />
        <button type="button" class="primary at-end" onClick={() => setAdding(true)}>
          New item
        </button>
      </div>
      {adding && <NewItem parentId={root} onClose={() => setAdding(false)} />}
      {error && <Failure error={error} retry={retry} />}
      {!loaded && !error && <Loading what="items" />}
      {empty && isFiltered(params) && <Empty title="No item matches">Try other words, or clear the filters.</Empty>}
      {empty && !isFiltered(params) && (
        <Empty title="No items yet">
          Choose New item, ask your agent to plan some work, or run <code>{TASKORCH} import</code>.
        </Empty>
      )}
      {loaded && !empty && children}
    </div>
  );
}
