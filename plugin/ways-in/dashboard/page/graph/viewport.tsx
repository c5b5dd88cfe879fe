import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Point } from './layout.ts';

const ZOOM = { least: 0.1, legible: 0.8, most: 2, step: 1.25 };
const DRAG_PX = 4;

/** Pans by the browser's own scrolling, so touch, the arrow keys and moving the focus all work as anywhere else. */
export function Viewport({ width, height, children }: { width: number; height: number; children: ComponentChildren }) {
  const frame = useRef<HTMLElement>(null);
  const drag = useRef<{ from: Point; moved: boolean }>(undefined);
  const centre = useRef<Point>(undefined);
  const [scale, setScale] = useState(1);

  const fitting = (): number =>
    Math.min(1, (frame.current?.clientWidth ?? width) / width, (0.7 * innerHeight) / height);
  function zoomTo(wanted: number): void {
    const box = frame.current;
    if (!box) return;
    centre.current = {
      x: (box.scrollLeft + box.clientWidth / 2) / scale,
      y: (box.scrollTop + box.clientHeight / 2) / scale,
    };
    setScale(Math.min(ZOOM.most, Math.max(ZOOM.least, wanted)));
  }
  // Only at first: a live change must not take the view from its reader.
  useLayoutEffect(() => setScale(Math.max(ZOOM.legible, fitting())), []);
  useLayoutEffect(() => {
    const [box, at] = [frame.current, centre.current];
    if (box && at) box.scrollTo(at.x * scale - box.clientWidth / 2, at.y * scale - box.clientHeight / 2);
  }, [scale]);

  function onKeyDown({ key, ctrlKey, metaKey }: KeyboardEvent): void {
    if (ctrlKey || metaKey) return;
    if (key === '+' || key === '=') zoomTo(scale * ZOOM.step);
    if (key === '-') zoomTo(scale / ZOOM.step);
    if (key === '0') zoomTo(fitting());
  }
  function onWheel(event: WheelEvent): void {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoomTo(scale * ZOOM.step ** (-event.deltaY / 100));
  }
  function onPointerMove({ clientX: x, clientY: y, buttons, pointerType }: PointerEvent): void {
    const held = drag.current;
    if (!held || buttons !== 1 || pointerType !== 'mouse') return;
    if (!held.moved && Math.hypot(x - held.from.x, y - held.from.y) < DRAG_PX) return;
    frame.current?.scrollBy(held.from.x - x, held.from.y - y);
    drag.current = { from: { x, y }, moved: true };
  }

  return (
    <div class="panel">
      <section
        ref={frame}
        class="graph-frame"
        aria-label="Dependency graph. Arrow keys pan; plus, minus and zero zoom."
        // biome-ignore lint/a11y/noNoninteractiveTabindex: a region that scrolls must take the focus
        tabIndex={0}
        onKeyDown={onKeyDown}
        onWheel={onWheel}
        onPointerDown={({ clientX: x, clientY: y }) => {
          drag.current = { from: { x, y }, moved: false };
        }}
        onPointerMove={onPointerMove}
        onDragStart={(event) => event.preventDefault()}
        onClick={(event) => event.detail > 0 && drag.current?.moved && event.preventDefault()}
      >
        <svg
          width={Math.floor(width * scale)}
          height={Math.floor(height * scale)}
          viewBox={`0 0 ${width} ${height}`}
          aria-label="Items and links"
        >
          {children}
        </svg>
      </section>
      <div class="row graph-foot">
        <ul class="plain-list muted small graph-legend">
          <li class="graph-critical">Critical path</li>
          <li>Must come first</li>
          <li class="graph-met">Met</li>
        </ul>
        <button type="button" aria-label="Zoom out" onClick={() => zoomTo(scale / ZOOM.step)}>
          −
        </button>
        <output class="muted" aria-label="Zoom">
          {Math.round(scale * 100)}%
        </output>
        <button type="button" aria-label="Zoom in" onClick={() => zoomTo(scale * ZOOM.step)}>
          +
        </button>
        <button type="button" onClick={() => zoomTo(fitting())}>
          Fit
        </button>
      </div>
    </div>
  );
}
