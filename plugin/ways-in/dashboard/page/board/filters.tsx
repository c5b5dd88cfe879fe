import { useEffect, useRef, useState } from 'preact/hooks';
import { PRIORITIES } from '../../../../rules/model/item.ts';
import type { Facets } from '../../routes/board.ts';
import { useLive } from '../frame/live.ts';
import { go, href, type Params, queryOf, useRoute } from '../frame/route.ts';

const TYPING_MS = 150;

const FILTERS = ['q', 'tag', 'type', 'priority', 'held', 'claimed'];

export const filtersOf = (params: Params): Params => Object.fromEntries(FILTERS.map((key) => [key, params[key]]));

export const isFiltered = (params: Params): boolean => FILTERS.some((key) => params[key]);

function Search({ value, onChange }: { value: string; onChange(words: string): void }) {
  const [typed, setTyped] = useState(value);
  const sent = useRef(value);
  const latest = useRef(onChange);
  latest.current = onChange;
  // The address echoes what was sent, and must not undo what has been typed since.
  useEffect(() => {
    if (value !== sent.current) setTyped(value);
    sent.current = value;
  }, [value]);
  useEffect(() => {
    if (typed === sent.current) return;
    const timer = setTimeout(() => {
      sent.current = typed;
      latest.current(typed);
    }, TYPING_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  return (
    <input
      type="search"
      aria-label="Search items"
      placeholder="Search words or an id"
      maxLength={200}
      value={typed}
      onInput={(event) => setTyped(event.currentTarget.value)}
    />
  );
}

/** Every filter lives in the address, so a link shows the same items. */
export function Filters({ view }: { view: 'board' | 'tree' }) {
  const { params, root } = useRoute();
  const { data } = useLive<Facets>(`/dashboard/facets${queryOf({ root })}`);
  const set = (key: string, value?: string): void =>
    go(view, { ...filtersOf(params), [key]: value }, { replace: key === 'q' });
  const choice = (key: string, label: string, values: readonly string[] = []) => (
    <select
      aria-label={label}
      class={params[key] && 'chosen'}
      value={params[key] ?? ''}
      onChange={(event) => set(key, event.currentTarget.value)}
    >
      <option value="">Any {key}</option>
      {[...new Set([...values, params[key] ?? ''])].filter(Boolean).map((value) => (
        <option key={value} value={value}>
          {value}
        </option>
      ))}
    </select>
  );
  const toggle = (key: string, label: string) => (
    <button
      type="button"
      class={params[key] && 'chosen'}
      aria-pressed={Boolean(params[key])}
      onClick={() => set(key, params[key] ? undefined : 'true')}
    >
      {label}
    </button>
  );
  return (
    <search class="row item-filters">
      <Search value={params.q ?? ''} onChange={(words) => set('q', words)} />
      {choice('tag', 'Tag', data?.tags)}
      {choice('type', 'Type', data?.types)}
      {choice('priority', 'Priority', PRIORITIES)}
      {toggle('held', 'Held')}
      {toggle('claimed', 'Claimed')}
      {isFiltered(params) && <a href={href(view)}>Clear filters</a>}
    </search>
  );
}
