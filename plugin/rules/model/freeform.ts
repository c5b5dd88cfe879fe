import type { Freeform } from './item.ts';

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** The keys of an object, or of a string that holds one. */
export function keysOf(value: Freeform | null | undefined): Record<string, unknown> | undefined {
  if (typeof value !== 'string') return value ?? undefined;
  try {
    const parsed: unknown = JSON.parse(value);
    return isRecord(parsed) ? parsed : undefined;
  } catch {
    return undefined;
  }
}

/** JSON merges key by key, and a null takes its key out. Other text replaces. */
export function merge(old: Freeform | null, change: Freeform | null): Freeform | null {
  const [before, added] = [keysOf(old), keysOf(change)];
  if (!before || !added) return change;
  const merged = Object.fromEntries(Object.entries({ ...before, ...added }).filter(([key]) => added[key] !== null));
  return typeof change === 'string' ? JSON.stringify(merged) : merged;
}

export const asText = (value: Freeform | null): string =>
  typeof value === 'string' ? value : value === null ? '' : JSON.stringify(value);
