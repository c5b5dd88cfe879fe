import { useEffect, useState } from 'preact/hooks';

export const VIEWS = ['waiting', 'board', 'tree', 'item', 'graph', 'activity'] as const;
export type View = (typeof VIEWS)[number];
export type Params = Record<string, string | undefined>;

/** `#/board?root=ID&q=words`. An item's page is `#/item?id=ID`. */
export interface Route {
  /** Undefined where the address names no view. */
  view: View | undefined;
  params: Params;
  /** The root item chosen with the project switch. */
  root: string | undefined;
}

function current(): Route {
  const [, name, query] = /^#?\/?([^?]*)\??(.*)$/s.exec(location.hash) ?? [];
  const params: Params = Object.fromEntries([...new URLSearchParams(query)].filter(([, value]) => value));
  return { view: name ? VIEWS.find((view) => view === name) : 'waiting', params, root: params.root };
}

export function useRoute(): Route {
  const [, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = (): void => setHash(location.hash);
    follow();
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  return current();
}

/** `?a=1`, or nothing. Empty values are left out. */
export function queryOf(params: Params): string {
  const given = Object.entries(params).filter((pair): pair is [string, string] => Boolean(pair[1]));
  return given.length ? `?${new URLSearchParams(given)}` : '';
}

/** The chosen project carries over, unless `params` names `root`. */
export const href = (view: View, params: Params = {}): string =>
  `#/${view}${queryOf({ root: current().root, ...params })}`;

/** `replace` keeps each keystroke in a filter out of the browser's history. */
export function go(view: View, params: Params = {}, { replace = false } = {}): void {
  if (replace) location.replace(href(view, params));
  else location.assign(href(view, params));
}
