import { isRecord } from '../../rules/model/freeform.ts';
import { LIMITS } from '../../rules/text/limits.ts';
import { clip, cut } from '../../rules/text/text.ts';

/** What a reply's main list or text may take, which leaves room for the fields around it. */
export const ROOM = LIMITS.reply - 4000;

const sizeOf = (value: unknown): number => JSON.stringify(value)?.length ?? 0;

/** As many entries as fit, and at least one. */
export function fitting<T>(entries: T[], room = ROOM): T[] {
  if (sizeOf(entries) <= room) return entries;
  let left = room;
  return entries.filter((entry, at) => {
    left -= sizeOf(entry) + 1;
    return left >= 0 || at === 0;
  });
}

export const nextOffset = (offset: number, returned: number, total: number): number | undefined =>
  offset + returned < total ? offset + returned : undefined;

/** A page of a list under the name `key`, cut to fit, with the list's length and where to go on from. */
export function listPage(
  key: string,
  entries: unknown[],
  offset: number,
  total: number,
  room = ROOM,
): { total: number; nextOffset?: number } {
  const page = fitting(entries, room);
  return { [key]: page, total, nextOffset: nextOffset(offset, page.length, total) };
}

/** The longest piece of a text from `offset` whose JSON fits. */
export function textPage(text: string, offset: number, room = ROOM): string {
  let page = cut(text.slice(offset), Math.max(0, room));
  while (page && sizeOf(page) > room) page = cut(page, Math.floor((page.length * room) / sizeOf(page)) - 1);
  return page;
}

const ESSENTIAL = new Set([
  'id',
  'itemId',
  'ref',
  'index',
  'applied',
  'skipped',
  'error',
  'errorCode',
  'gateErrors',
  'cascadeEvents',
]);

function idsOnly(reply: Record<string, unknown>): Record<string, unknown> {
  const slim = (entry: unknown): unknown =>
    isRecord(entry) ? Object.fromEntries(Object.entries(entry).filter(([key]) => ESSENTIAL.has(key))) : entry;
  const fields = Object.entries(reply).filter(([key]) => key !== 'itemContext');
  return Object.fromEntries(
    fields.map(([key, value]) => [key, Array.isArray(value) && key !== 'cascadeEvents' ? value.map(slim) : value]),
  );
}

const isNews = (entry: unknown): boolean => isRecord(entry) && (entry.applied === false || 'cascadeEvents' in entry);

/** Cuts a value down to `room`. A list keeps its failures and cascades before its plain successes. */
function shrunk(value: unknown, room: number): unknown {
  if (sizeOf(value) <= room) return value;
  if (typeof value === 'string') return clip(value, Math.max(1, textPage(value, 0, room - 3).length));
  if (Array.isArray(value)) {
    const kept = new Set(fitting([...value.filter(isNews), ...value.filter((entry) => !isNews(entry))], room - 2));
    return value.filter((entry) => kept.has(entry)).map((entry) => shrunk(entry, room - 2));
  }
  if (!isRecord(value)) return value;
  // Small fields stay whole, and the large ones share what is left.
  const fields = fitting(Object.keys(value), room / 4).filter((key) => value[key] !== undefined);
  const cuts = new Map<string, unknown>();
  let left = room - sizeOf(fields) - fields.length;
  for (const key of fields.toSorted((a, b) => sizeOf(value[a]) - sizeOf(value[b]))) {
    cuts.set(key, shrunk(value[key], Math.floor(left / (fields.length - cuts.size))));
    left -= sizeOf(cuts.get(key));
  }
  return Object.fromEntries(fields.map((key) => [key, cuts.get(key)]));
}

/** A reply within the limit, and its text. Tools page what they can; this is for what is still too large. */
export function withinLimit(reply: object, wrote: boolean): { reply: Record<string, unknown>; text: string } {
  let fitted = reply as Record<string, unknown>;
  let text = JSON.stringify(fitted);
  if (text.length <= LIMITS.reply) return { reply: fitted, text };
  const slim = wrote ? idsOnly(fitted) : fitted;
  for (let room = LIMITS.reply - 300; text.length > LIMITS.reply; room = Math.floor(room * 0.8)) {
    const notice = wrote
      ? 'The call was carried out. Its reply was too large, so it gives only ids and failures'
      : 'The reply was too large';
    const partial = sizeOf(slim) > room ? ', and its longest lists and texts are cut' : '';
    fitted = { ...(shrunk(slim, room) as object), truncated: `${notice}${partial}.` };
    text = JSON.stringify(fitted);
  }
  return { reply: fitted, text };
}
