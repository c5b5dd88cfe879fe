import { useCallback, useEffect, useRef, useState } from 'preact/hooks';
import { get, notices } from './api.ts';

const THROTTLE_MS = 400;
/** Claims expire and the config changes with no event. */
const REFRESH_MS = 30_000;

export interface Live<T> {
  /** Kept while it is fetched again, and when that fails. */
  data: T | undefined;
  error: Error | undefined;
  /** Only until the first answer for this path. */
  loading: boolean;
  reload(): void;
}

/** Runs `load` now and after each change: one run at a time, with a pause between, and always after the last change. */
function keepFresh(load: () => Promise<void>, signal: AbortSignal): () => void {
  let busy = false;
  let stale = false;

  const refresh = async (): Promise<void> => {
    stale = true;
    if (busy) return;
    busy = true;
    while (stale && !signal.aborted) {
      stale = false;
      await load();
      await new Promise((resolve) => setTimeout(resolve, THROTTLE_MS));
    }
    busy = false;
  };
  const timer = setInterval(() => document.hidden || refresh(), REFRESH_MS);
  signal.addEventListener('abort', () => clearInterval(timer));
  notices.addEventListener('change', refresh, { signal });
  addEventListener('focus', refresh, { signal });
  void refresh();
  return refresh;
}

/** The answer to a GET, kept current. With no path, nothing is fetched. */
export function useLive<T>(path: string | undefined): Live<T> {
  const [got, setGot] = useState<{ path?: string; data?: T; error?: Error }>({});
  const again = useRef<() => void>(undefined);
  useEffect(() => {
    if (path === undefined) return;
    const stop = new AbortController();
    async function load(from: string): Promise<void> {
      const { data, error }: typeof got = await get<T>(from).then(
        (data) => ({ data }),
        (error: Error) => ({ error }),
      );
      if (!stop.signal.aborted) setGot((old) => ({ path, data: error && old.path === path ? old.data : data, error }));
    }
    again.current = keepFresh(() => load(path), stop.signal);
    return () => stop.abort();
  }, [path]);
  const reload = useCallback(() => again.current?.(), []);
  if (got.path !== path) return { data: undefined, error: undefined, loading: path !== undefined, reload };
  return { data: got.data, error: got.error, loading: false, reload };
}
