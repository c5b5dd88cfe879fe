/** JSON whose integers keep every digit. `JSON.parse` rounds those over 2^53, which ids from other systems often are. */

/** An integer that a number would round. Plain `JSON.stringify` writes its digits as a string. */
export class LongInteger {
  readonly digits: string;

  constructor(digits: string) {
    this.digits = digits;
  }

  toString(): string {
    return this.digits;
  }

  toJSON(): string {
    return this.digits;
  }
}

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

const wouldRound = (token: string): boolean => /^-?\d{16,}$/.test(token) && String(Number(token)) !== token;

/** As `JSON.parse`, but an integer that it would round becomes a `LongInteger`. */
export function parseExact(text: string): unknown {
  const plain: unknown = JSON.parse(text);
  if (!/\d{16}/.test(text)) return plain;
  // Node 20 shows a reviver no source text, so such integers go through as strings, under a mark that no other has.
  const strings = JSON.stringify(plain);
  let mark = '#long#';
  while (strings.includes(mark)) mark += mark;
  const marked = text.replace(STRING_OR_NUMBER, (token) => (wouldRound(token) ? `"${mark}${token}"` : token));
  if (marked === text) return plain;
  return JSON.parse(marked, (_, value: unknown) =>
    typeof value === 'string' && value.startsWith(mark) ? new LongInteger(value.slice(mark.length)) : value,
  );
}

export const holdsLongInteger = (value: unknown): boolean =>
  value instanceof LongInteger ||
  (typeof value === 'object' && value !== null && Object.values(value).some(holdsLongInteger));

/** As `JSON.stringify`, but a `LongInteger` is written as a number. */
export function stringifyExact(value: unknown): string {
  if (value instanceof LongInteger) return value.digits;
  if (!holdsLongInteger(value)) return JSON.stringify(value) ?? 'null';
  if (Array.isArray(value)) return `[${value.map(stringifyExact).join(',')}]`;
  const fields = Object.entries(value as object).filter(([, part]) => part !== undefined);
  return `{${fields.map(([key, part]) => `${JSON.stringify(key)}:${stringifyExact(part)}`).join(',')}}`;
}
