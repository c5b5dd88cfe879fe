import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { RowWindow } from './window.ts';

interface Props<Row extends { id: string }> {
  of: RowWindow<Row>;
  role: 'list' | 'tree';
  label: string;
  /** Left and right. It may return the index of a row to go to. */
  onSideways(row: Row, index: number, step: 1 | -1): number | undefined;
  /** The row's focusable element carries `data-id`, and is the list's one tab stop if `stop` is set. */
  children(row: Row, index: number, stop: boolean): ComponentChildren;
}

/** A scrolling list that holds only a window of its rows, with arrow keys that reach them all. */
export function Rows<Row extends { id: string }>({ of, role, label, onSideways, children }: Props<Row>) {
  const { box, height, slice: { rows, offset, total } = { rows: [], offset: 0, total: 0 } } = of;
  const [active, setActive] = useState<string>();
  const wanted = useRef<number>(undefined);
  const stop =
    rows.find(({ id }) => id === active) ??
    rows[Math.max(0, Math.ceil((box.current?.scrollTop ?? 0) / height) - offset)] ??
    rows[0];

  const arrive = (): void => {
    const row = wanted.current === undefined ? undefined : rows[wanted.current - offset];
    if (!row) return;
    wanted.current = undefined;
    box.current?.querySelector<HTMLElement>(`[data-id="${CSS.escape(row.id)}"]`)?.focus();
  };
  useLayoutEffect(arrive);

  function onKeyDown(event: KeyboardEvent): void {
    const at = rows.findIndex(
      ({ id }) => id === (event.target as Element).closest('[data-id]')?.getAttribute('data-id'),
    );
    const [row, element] = [rows[at], box.current];
    if (!row || !element || event.altKey || event.ctrlKey || event.metaKey) return;
    const page = Math.floor(element.clientHeight / height);
    const steps: Record<string, number> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      End: total,
      Home: -total,
    };
    const [step, side] = [steps[event.key], ({ ArrowRight: 1, ArrowLeft: -1 } as const)[event.key]];
    if (step === undefined && side === undefined) return;
    event.preventDefault();
    const next = side ? onSideways(row, offset + at, side) : (wanted.current ?? offset + at) + (step ?? 0);
    if (next === undefined) return;
    wanted.current = Math.max(0, Math.min(total - 1, next));
    const top = wanted.current * height;
    element.scrollTop = Math.min(top, Math.max(element.scrollTop, top + height - element.clientHeight));
    arrive();
  }

  return (
    <div class="rows" ref={box} onScroll={of.onScroll}>
      {/* biome-ignore lint/a11y: its role is given, and its rows take the focus */}
      <div
        role={role}
        aria-label={label}
        onKeyDown={onKeyDown}
        onFocusIn={({ target }) => setActive((target as HTMLElement).dataset.id)}
        style={{
          height: `${total * height}px`,
          paddingTop: `${Math.min(offset, total) * height}px`,
          '--row': `${height}px`,
        }}
      >
        {rows.map((row, at) => children(row, offset + at, row === stop))}
      </div>
    </div>
  );
}
