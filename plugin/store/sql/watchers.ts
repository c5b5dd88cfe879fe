interface Watchers {
  watch(onChange: () => void): () => void;
  tell(): void;
  close(): void;
}

/** Shares one source of changes among a store's watchers. `start` runs for the first, and returns how to stop. */
export function watchersOf(start: (tell: () => void) => () => void): Watchers {
  const watching = new Set<{ onChange(): void }>();
  let stop: (() => void) | undefined;
  const tell = (): void => {
    // Later, so that a watcher can't fail the write that it hears of.
    for (const watcher of watching) setImmediate(() => watching.has(watcher) && watcher.onChange());
  };
  const close = (): void => {
    watching.clear();
    stop?.();
    stop = undefined;
  };
  return {
    watch(onChange) {
      const watcher = { onChange };
      watching.add(watcher);
      stop ??= start(tell);
      return () => {
        if (watching.delete(watcher) && watching.size === 0) close();
      };
    },
    tell,
    close,
  };
}
