import { Buffer } from 'node:buffer';
import { isRecord } from '../../../rules/model/freeform.ts';
import { stringifyExact } from '../../../rules/text/exact-json.ts';
import { LIMITS } from '../../../rules/text/limits.ts';
import { characters, clip, cut } from '../../../rules/text/text.ts';
import type { Format, PlannedItem, PlannedNote } from '../source/plan.ts';

const UNSTORABLE = /[\0\p{Cs}]/gu;

export const storable = (text: string): string => text.replace(UNSTORABLE, '\ufffd');

/** What a warning calls an item. */
export const nameOf = (item: PlannedItem): string =>
  storable(`${item.sourceId === undefined ? '' : `${clip(item.sourceId, 60)} `}"${clip(item.title, 40)}"`);

function cleaned<T>(value: T, found: () => void): T {
  if (typeof value === 'string') {
    const text = storable(value);
    if (text !== value) found();
    return text as T;
  }
  if (Array.isArray(value)) return value.map((entry) => cleaned(entry, found)) as T;
  if (!isRecord(value) || value instanceof Date) return value;
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [storable(key), cleaned(entry, found)])) as T;
}

/** Pieces that each fit a note. A UTF-16 unit takes at most three bytes. */
function piecesOf(text: string): string[] {
  if (Buffer.byteLength(text) <= LIMITS.body) return [text];
  const pieces: string[] = [];
  for (let at = 0; at < text.length; at += pieces.at(-1)?.length ?? 1) {
    pieces.push(cut(text.slice(at), Math.floor(LIMITS.body / 3)));
  }
  return pieces;
}

function fittedNotes(notes: PlannedNote[], warn: (what: string) => void): PlannedNote[] {
  const uses = new Map<string, number>();
  return notes.flatMap((note) => {
    const pieces = piecesOf(note.body);
    const base = cut(note.key.trim(), LIMITS.name) || 'note';
    if (pieces.length > 1) warn(`its note ${base} is too long for one, and was split into ${pieces.length}`);
    return pieces.map((body, piece) => {
      let key = base;
      while (uses.has(key)) {
        uses.set(base, (uses.get(base) ?? 1) + 1);
        key = `${cut(base, LIMITS.name - 10)}-${uses.get(base)}`;
      }
      uses.set(key, 1);
      if (piece === 0 && key !== note.key) warn(`its note "${clip(note.key, 60)}" was renamed to ${key}`);
      return { ...note, key, body };
    });
  });
}

function withSource({ metadata, sourceId }: PlannedItem, format: Format): PlannedItem['metadata'] {
  if (sourceId === undefined) return metadata;
  const given = metadata?.source;
  const rest = isRecord(given) || given === undefined ? given : { original: given };
  return { ...metadata, source: { format, ...rest, id: sourceId } };
}

/** The item within our limits. What does not fit a field is kept whole in a note. */
export function repairFields(planned: PlannedItem, format: Format, warnings: string[]): PlannedItem {
  const warn = (what: string): void => void warnings.push(`${nameOf(planned)}: ${what}.`);
  let unstorable = false;
  // Keys stay as they are, for links to find.
  const item = { ...cleaned(planned, () => (unstorable = true)), key: planned.key, parentKey: planned.parentKey };
  if (unstorable) warn('NUL or half a character was replaced with U+FFFD');
  const notes = item.notes ?? [];
  const keep = (field: string, body: string): void => {
    notes.push({ key: `imported-${field}`, role: 'queue', body });
    warn(`the field ${field} is over the limit, and is kept whole in the note imported-${field}`);
  };
  const tooLarge = (value: unknown): boolean => Buffer.byteLength(JSON.stringify(value ?? '')) > LIMITS.metadata;

  item.title = item.title.trim();
  if (!item.title) {
    item.title = `Untitled ${item.sourceId ?? ''}`.trim();
    warn(`it has no title, and is now "${item.title}"`);
  }
  const most = { title: LIMITS.title, summary: LIMITS.summary, type: LIMITS.name, statusLabel: LIMITS.name };
  for (const field of ['title', 'summary', 'type', 'statusLabel'] as const) {
    const text = item[field] ?? '';
    if (characters(text) <= most[field]) continue;
    keep(field, text);
    item[field] = clip(text, most[field]);
  }
  if (item.description && Buffer.byteLength(item.description) > LIMITS.body) {
    keep('description', item.description);
    item.description = piecesOf(item.description)[0];
  }
  for (const field of ['tags', 'traits'] as const) {
    const given = item[field] ?? [];
    for (const name of given) if (name.includes(',')) warn(`"${clip(name, 60)}" in its ${field} was split at commas`);
    const names = [...new Set(given.flatMap((name) => name.split(',').map((part) => part.trim())))].filter(Boolean);
    if (names.length > LIMITS.tags || names.some((name) => name.length > LIMITS.name)) keep(field, names.join('\n'));
    item[field] = names.slice(0, LIMITS.tags).map((name) => cut(name, LIMITS.name));
  }
  const { complexity } = item;
  if (complexity !== undefined && !(Number.isInteger(complexity) && complexity >= 1 && complexity <= 10)) {
    item.complexity = Math.min(10, Math.max(1, Math.round(complexity) || 1));
    warn(`its complexity ${complexity} became ${item.complexity}`);
  }
  item.metadata = withSource(item, format);
  if (tooLarge(item.metadata)) {
    keep('metadata', stringifyExact(item.metadata));
    item.metadata = withSource({ ...item, metadata: undefined }, format);
  }
  if (tooLarge(item.properties)) {
    keep('properties', typeof item.properties === 'string' ? item.properties : JSON.stringify(item.properties));
    item.properties = undefined;
  }
  return { ...item, notes: fittedNotes(notes, warn) };
}
