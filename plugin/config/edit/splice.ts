import { isCollection, isMap, isNode, isPair, isScalar, isSeq, type Pair, type YAMLMap, type YAMLSeq } from 'yaml';
import { isRecord } from '../../rules/model/freeform.ts';
import { isEmpty, offsetOf } from '../nodes.ts';
import { indented, inline, itemLines, pairLines, type Style } from './render.ts';

export type Collection = YAMLMap | YAMLSeq;
export type Splice = [from: number, to: number, text: string];

/**
 * Works out the smallest change to a text for one change to its nodes. Lines are added and removed together with the
 * line end before them, so that a removal undoes an addition exactly, with or without a final newline.
 */
export class Splicer {
  readonly #text: string;
  readonly #style: Style;

  constructor(text: string, style: Style) {
    this.#text = text;
    this.#style = style;
  }

  #start(part: unknown): number {
    return offsetOf(isPair(part) ? part.key : part);
  }

  /** Where the content ends. A block's own range runs on over comments that belong to what follows. */
  #end(part: unknown): number {
    if (isPair(part)) return this.#end(part.value ?? part.key);
    if (isCollection(part) && !part.flow) return this.#end(part.items.at(-1));
    return this.#text.slice(0, isNode(part) ? part.range?.[1] : 0).trimEnd().length;
  }

  #lineEnd(at: number): number {
    return at + this.#text.slice(at).search(/[\r\n]|$/);
  }

  #column(at: number): number {
    return at - (this.#text.slice(0, at).lastIndexOf('\n') + 1);
  }

  #lines(after: number, lines: string[], indent: number): Splice {
    const at = this.#lineEnd(after);
    return [at, at, ['', ...indented(lines, indent)].join(this.#style.eol)];
  }

  #lead(owner: Collection, index: number): number {
    const token = owner.srcToken;
    if (token?.type !== 'block-seq') return this.#start(owner.items[index]);
    const dashes = token.items.flatMap(({ start }) => start.filter(({ type }) => type === 'seq-item-ind'));
    return dashes[index]?.offset ?? 0;
  }

  #afterColon(pair: Pair): number {
    return this.#text.indexOf(':', this.#end(pair.key)) + 1;
  }

  /** Adds a key to a mapping, or without `key` an item to a list. */
  add(owner: Collection, key: string | undefined, value: unknown): Splice {
    const style = this.#style;
    const last = owner.items.at(-1);
    if (!owner.flow) {
      const asFlow = isCollection(last) && last.flow;
      const lines = key === undefined ? itemLines(value, style, asFlow) : pairLines(key, value, style);
      return this.#lines(this.#end(owner), lines, this.#column(this.#lead(owner, 0)));
    }
    let text = inline(value, style, true);
    if (key === 'notes' && Array.isArray(value) && value.length) text = `[ ${text.slice(1, -1)} ]`;
    if (key !== undefined) text = `${inline(key, style, true)}: ${text}`;
    const at = last === undefined ? offsetOf(owner) + 1 : this.#end(last);
    return [at, at, last === undefined ? text : `, ${text}`];
  }

  /**
   * Whether a list has the layout that `add` gives a new key. A `notes: []` or a bare `notes:` is filled in another,
   * which is how taking the last note out again knows whether the key was there before.
   */
  cameWithKey(owner: Collection, pair: Pair): boolean {
    const list = pair.value;
    if (!isSeq(list)) return false;
    if (list.flow) return Boolean(owner.flow) && this.#text[offsetOf(list) + 1] === ' ';
    return this.#column(this.#lead(list, 0)) > this.#column(this.#start(pair));
  }

  remove(owner: Collection, index: number): Splice {
    const { items } = owner;
    const [start, end] = [this.#lead(owner, index), this.#end(items[index])];
    const next = index + 1 < items.length ? this.#lead(owner, index + 1) : undefined;
    if (owner.flow) {
      const comma = /^\s*, */.exec(this.#text.slice(end))?.[0].length ?? 0;
      const previous = index > 0 ? this.#end(items[index - 1]) : start;
      if (/^\s*,\s*$/.test(this.#text.slice(previous, start))) return [previous, end, ''];
      return [start, end + comma, ''];
    }
    const lineStart = start - this.#column(start);
    if (this.#text.slice(lineStart, start).trim()) return next ? [start, next, ''] : [start, end, '{}'];
    const lineBreak = this.#text[lineStart - 2] === '\r' ? 2 : 1;
    return [Math.max(0, lineStart - lineBreak), this.#lineEnd(end), ''];
  }

  replace(owner: Collection, pair: Pair, value: unknown): Splice {
    const style = this.#style;
    const old = pair.value;
    const [colon, end] = [this.#afterColon(pair), this.#end(pair)];
    const column = this.#column(this.#start(pair));
    const block = isCollection(old) && !old.flow;
    const [, ...below] = owner.flow ? [] : pairLines('key', value, style);
    if (isEmpty(old) && end <= colon && below.length) {
      return this.#lines(colon, isRecord(value) ? below : below.map((line) => line.slice(style.step)), column);
    }
    if (block && isSeq(old) && Array.isArray(value) && value.length) {
      const lines = value.flatMap((part) => itemLines(part, style));
      const start = this.#lead(old, 0);
      return [start, end, lines.join(style.eol + ' '.repeat(this.#column(start)))];
    }
    if (block && isMap(old) && below.length) return [colon, end, this.#lines(colon, below, column)[2]];
    const quote = isScalar(old) && old.type?.startsWith('QUOTE') ? this.#text[offsetOf(old)] : '';
    const text = inline(value, style, owner.flow, quote);
    return block || end <= colon ? [colon, Math.max(colon, end), ` ${text}`] : [offsetOf(old), end, text];
  }

  /** Turns a bare list into a mapping that holds it under `key`, with its comments. */
  nest(pair: Pair, list: YAMLSeq, key: string): Splice {
    const end = this.#end(list);
    if (list.flow) return [offsetOf(list), end, `{ ${key}: ${this.#text.slice(offsetOf(list), end)} }`];
    const [at, , head] = this.#lines(
      this.#afterColon(pair),
      [`${key}:`],
      this.#column(this.#start(pair)) + this.#style.step,
    );
    return [at, end, head + this.#text.slice(at, end).replace(/\n(?![\r\n])/g, `\n${' '.repeat(this.#style.step)}`)];
  }
}
