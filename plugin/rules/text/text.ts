/** Cuts at `length` UTF-16 units, but never through a surrogate pair. */
export function cut(text: string, length: number): string {
  const last = text.charCodeAt(length - 1);
  return text.slice(0, length < text.length && last >= 0xd800 && last < 0xdc00 ? length - 1 : length);
}

export const clip = (text: string, length: number): string =>
  text.length > length ? `${cut(text, Math.max(0, length - 1))}…` : text;

export const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** The first few names, and how many more there are. */
export function some(names: string[], most = 5): string {
  const more = names.length > most ? ` and ${names.length - most} more` : '';
  return names.slice(0, most).join(', ') + more;
}

export const label = (item: { id: string; title: string }): string => `${item.id} "${clip(item.title, 60)}"`;

export const isoTime = (time: number): string => new Date(time).toISOString();

export const characters = (text: string): number => text.length - (text.match(/[\ud800-\udbff]/g)?.length ?? 0);

/** One UTF-16 unit as JSON and YAML escape it. */
export const unicodeEscape = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
