export function groupBy<T>(values: Iterable<T>, keyOf: (value: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const value of values) {
    const group = groups.get(keyOf(value));
    if (group) group.push(value);
    else groups.set(keyOf(value), [value]);
  }
  return groups;
}

export const unlessEmpty = <T>(list: T[]): T[] | undefined => (list.length ? list : undefined);

/** Gives `make`'s first answer for each key again. */
export function oncePerKey<T>(make: (key: string) => T): (key: string) => T {
  const made = new Map<string, T>();
  return (key) => (made.has(key) ? made : made.set(key, make(key))).get(key) as T;
}
