import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Slice } from '../../routes/board.ts';
import { useLive } from '../frame/live.ts';
import { type Params, queryOf } from '../frame/route.ts';

/** The window moves this many rows at a time, so most scrolling needs no request and no render. */
const STEP = 8;
const MOST_ROWS = 50;

export type RowWindow<Row extends { id: string }> = ReturnType<typeof useWindow<Row>>;

/** How far the rows in view have shifted. Two must agree, as one alone may be the row that moved. */
function shiftOf<Row extends { id: string }>(old: Slice<Row>, now: Slice<Row>, first: number): number {
  const shifts = old.rows.flatMap(({ id }, at) => {
    const found = now.rows.findIndex((row) => row.id === id);
    return old.offset + at < first || found < 0 ? [] : now.offset + found - old.offset - at;
  });
  return shifts.find((shift, at) => shift === shifts[at + 1]) ?? 0;
}

/** The rows of a long list that are in or near view, kept live. Only a change of `filters` scrolls to the top. */
export function useWindow<Row extends { id: string }>(path: string, filters: Params, height: number, more?: Params) {
  const box = useRef<HTMLDivElement>(null);
  const key = queryOf(filters);
  const [place, setPlace] = useState({ key, offset: 0 });
  const offset = place.key === key ? place.offset : 0;
  const limit = Math.min(MOST_ROWS, Math.ceil(innerHeight / height) + 3 * STEP);
  const live = useLive<Slice<Row>>(path + queryOf({ ...filters, ...more, offset: `${offset}`, limit: `${limit}` }));
  const shown = useRef<{ key: string; slice: Slice<Row> }>(undefined);
  const slice = live.data ?? shown.current?.slice;

  useLayoutEffect(() => {
    const [old, now, element] = [shown.current, live.data, box.current];
    if (!now) return;
    shown.current = { key, slice: now };
    if (!old || !element?.scrollTop) return;
    const shift = shiftOf(old.slice, now, Math.floor(element.scrollTop / height));
    if (old.key !== key) element.scrollTop = 0;
    else if (shift) element.scrollTop += shift * height;
  }, [live.data]);

  const onScroll = (): void => {
    const first = (box.current?.scrollTop ?? 0) / height;
    const spare = Math.max(0, limit - (box.current?.clientHeight ?? 0) / height - STEP - 1);
    const next = Math.max(0, Math.floor(first / STEP) * STEP - Math.min(STEP, Math.floor(spare / 2)));
    if (next !== offset) setPlace({ key, offset: next });
  };
  return { box, slice, height, onScroll, error: live.error, reload: live.reload };
}
