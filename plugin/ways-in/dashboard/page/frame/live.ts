import { useCallback, useEffect, useRef, useState } from 'preact/hooks';
import { get, notices } from './api.ts';
import { type Connection, connectionListeners, entryListeners } from './stream.ts';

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
function keepFresh(load: () => Promise<void>): { refresh(): void; stop(): void } {
  let busy = false;
  let stale = false;
  let stopped = false;
  const refresh = async (): Promise<void> => {
    stale = true;
    if (busy) return;
    busy = true;
    while (stale && !stopped) {
      stale = false;
      await load();
      await new Promise((resolve) => setTimeout(resolve, THROTTLE_MS));
    }
    busy = false;
  };
  const onConnection = (state: Connection): void => void (state === 'live' && refresh());
  const timer = setInterval(() => document.hidden || refresh(), REFRESH_MS);
  entryListeners.add(refresh);
  connectionListeners.add(onConnection);
  notices.addEventListener('wrote', refresh);
  addEventListener('focus', refresh);
  void refresh();
  return {
    refresh,
    stop() {
      stopped = true;
      clearInterval(timer);
      entryListeners.delete(refresh);
      connectionListeners.delete(onConnection);
      notices.removeEventListener('wrote', refresh);
      removeEventListener('focus', refresh);
    },
  };
}

/** The answer to a GET, kept current. With no path, nothing is fetched. */
export function useLive<T>(path: string | undefined): Live<T> {
  const [got, setGot] = useState<{ path?: string; data?: T; error?: Error }>({});
  const again = useRef<() => void>(undefined);
  useEffect(() => {
    if (path === undefined) return;
    let wanted = true;
    const { refresh, stop } = keepFresh(() =>
      get<T>(path).then(
        (data) => void (wanted && setGot({ path, data })),
        (error: Error) =>
          void (wanted && setGot((old) => ({ path, data: old.path === path ? old.data : undefined, error }))),
      ),
    );
    again.current = refresh;
    return () => {
      wanted = false;
      stop();
    };
  }, [path]);
  const reload = useCallback(() => again.current?.(), []);
  if (got.path !== path) return { data: undefined, error: undefined, loading: path !== undefined, reload };
  return { data: got.data, error: got.error, loading: false, reload };
}
