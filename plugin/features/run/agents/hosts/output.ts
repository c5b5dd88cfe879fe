/** Reads an output of any length in bounded memory. */

import { StringDecoder } from 'node:string_decoder';
import { isRecord } from '../../../../rules/model/freeform.ts';

const TAIL_BYTES = 2 ** 18;
/** A longer line is some tool's output, and not an account of the agent's. */
const LONGEST_EVENT = 2 ** 23;

export function objectIn(text: string): Record<string, unknown> | undefined {
  try {
    const value: unknown = text.startsWith('{') && JSON.parse(text);
    return isRecord(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** The value at a dotted path, in JSON whose shape a host may change with any release. */
const at = (value: unknown, path: string): unknown =>
  path
    .split('.')
    .reduce((inner, key) => (typeof inner === 'object' && inner ? Reflect.get(inner, key) : undefined), value);

export function textAt(value: unknown, path: string): string | undefined {
  const found = at(value, path);
  return typeof found === 'string' ? found : undefined;
}

export function amountAt(value: unknown, path: string): number | undefined {
  const found = at(value, path);
  return typeof found === 'number' && Number.isFinite(found) && found >= 0 ? found : undefined;
}

export const keysIn = (value: unknown): Record<string, unknown> => (isRecord(value) ? value : {});

export function listAt(value: unknown, path: string): unknown[] {
  const found = at(value, path);
  return Array.isArray(found) ? found : [];
}

/** Undefined if none of them is known. */
export const sum = (...amounts: (number | undefined)[]): number | undefined =>
  amounts.reduce((total, amount) => (amount === undefined ? total : (total ?? 0) + amount), undefined);

export class Tail {
  readonly #chunks: Buffer[] = [];
  #bytes = 0;

  add(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#bytes += chunk.length;
    while (this.#bytes - (this.#chunks[0]?.length ?? 0) >= TAIL_BYTES) this.#bytes -= this.#chunks.shift()?.length ?? 0;
  }

  text(): string {
    return Buffer.concat(this.#chunks).toString();
  }
}

/** Hands on each line that is a JSON object. */
export class JsonLines {
  readonly #decoder = new StringDecoder();
  /** Undefined while a line that is too long goes by. */
  #line: string | undefined = '';

  constructor(private readonly onEvent: (event: Record<string, unknown>) => void) {}

  add(chunk: Buffer): void {
    for (const [index, part] of this.#decoder.write(chunk).split('\n').entries()) {
      if (index) this.endLine();
      if (this.#line !== undefined) this.#line = this.#line.length > LONGEST_EVENT ? undefined : this.#line + part;
    }
  }

  endLine(): void {
    const event = objectIn(this.#line ?? '');
    this.#line = '';
    if (event) this.onEvent(event);
  }
}
