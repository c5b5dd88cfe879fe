import { holdsLongInteger, LongInteger, parseExact, stringifyExact } from '../text/exact-json.ts';
import type { Freeform } from './item.ts';

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof LongInteger);

/** The keys of an object, or of a string that holds one. */
export function keysOf(value: Freeform | null | undefined): Record<string, unknown> | undefined {
  if (typeof value !== 'string') return value ?? undefined;
  try {
    const parsed: unknown = parseExact(value);
    return isRecord(parsed) ? parsed : undefined;
  } catch {
    return undefined;
  }
}

/** Keys as an item keeps them: as text if an integer among them would round, since text is safe in every reader. */
export const freeformOf = (keys: Record<string, unknown>): Freeform =>
  holdsLongInteger(keys) ? stringifyExact(keys) : keys;

/** JSON merges key by key, and a null takes its key out. Other text replaces. */
export function merge(old: Freeform | null, change: Freeform | null): Freeform | null {
  const [before, added] = [keysOf(old), keysOf(change)];
  if (!before || !added) return change;
  const merged = Object.fromEntries(Object.entries({ ...before, ...added }).filter(([key]) => added[key] !== null));
  return typeof change === 'string' ? stringifyExact(merged) : freeformOf(merged);
}

function withExactFreeforms(value: unknown, key?: string): unknown {
  if (value instanceof LongInteger) return Number(value.digits);
  if (!holdsLongInteger(value)) return value;
  if (Array.isArray(value)) return value.map((entry) => withExactFreeforms(entry));
  if (key === 'metadata' || key === 'properties') return stringifyExact(value);
  return Object.fromEntries(
    Object.entries(value as object).map(([name, part]) => [name, withExactFreeforms(part, name)]),
  );
}

/** A call's arguments from their JSON. `metadata` or `properties` with an integer that would round comes as text. */
export const parseArguments = (json: string): unknown => withExactFreeforms(parseExact(json));

export const asText = (value: Freeform | null): string =>
  typeof value === 'string' ? value : value === null ? '' : JSON.stringify(value);
