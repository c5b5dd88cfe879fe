import { type Alias, Composer, isAlias, isMap, isPair, isScalar, isSeq, type Node, type Pair, Parser } from 'yaml';
import { aliasesIn, isEmpty, offsetOf, textOf } from '../nodes.ts';
import type { Path } from '../report.ts';
import { CONFIG_SHAPE, canonicalKey, hasNames, type Shape, shapeBelow } from '../shape.ts';
import { asYaml } from '../text.ts';
import { inline, pairLines, type Style } from './render.ts';
import { type Collection, type Splice, Splicer } from './splice.ts';

/** Gives `path` a value, or removes it if that is undefined. The index after a list's last adds to it. */
export interface Step {
  path: Path;
  value?: unknown;
}

interface Slot {
  owner: Collection;
  pair: Pair;
}

/** `again`: the splice only clears the way, or removes what may hide an inherited value. */
type Move = { splice: Splice; again?: boolean; unshared?: string } | undefined;

const wrapped = (path: Path, value: unknown): unknown =>
  path.reduceRight((inner, key) => (typeof key === 'number' ? [inner] : { [key]: inner }), value);

/** A node as plain data, with its aliases written out. Scalars such as `1.10` stay as they were typed. */
function plain(node: unknown, aliases: Map<Alias, Node>): unknown {
  if (isAlias(node)) return plain(aliases.get(node), aliases);
  if (isSeq(node)) return node.items.map((item) => plain(item, aliases));
  if (isMap(node)) {
    return Object.fromEntries(node.items.map(({ key, value }) => [plain(key, aliases), plain(value, aliases)]));
  }
  if (!isScalar(node) || node.value === null) return null;
  return String(node.value) === textOf(node) ? node.value : textOf(node);
}

/** The next splice that brings a text closer to one step. */
class Walk {
  readonly #roots: unknown[];
  readonly #aliases: Map<Alias, Node>;
  readonly #splicer: Splicer;
  readonly #style: Style;
  readonly #text: string;

  constructor(text: string, style: Style) {
    this.#text = asYaml(text);
    const composer = new Composer({ schema: 'core', uniqueKeys: false, merge: false, keepSourceTokens: true });
    const documents = [...composer.compose(new Parser().parse(this.#text))];
    this.#roots = documents.map(({ contents }) => contents).filter(isMap);
    this.#aliases = aliasesIn(documents);
    this.#splicer = new Splicer(this.#text, style);
    this.#style = style;
  }

  next({ path, value }: Step): Move {
    const [section = '', ...rest] = path;
    const root = this.#roots.find((map) => this.#find(map, String(section), CONFIG_SHAPE)) ?? this.#roots.at(-1);
    if (root) return this.#into(root, CONFIG_SHAPE, path, value);
    if (value === undefined) return undefined;
    const { eol } = this.#style;
    const lines = pairLines(String(section), wrapped(rest, value), this.#style);
    const end = this.#text.length;
    return { splice: [end, end, (/[^\n]$/.test(this.#text) ? eol : '') + lines.join(eol) + eol] };
  }

  /** The pair for `key`, or the alias through which it is merged in. */
  #find(map: unknown, key: string, shape: Shape): Slot | Alias | undefined {
    if (isAlias(map)) return this.#find(this.#aliases.get(map), key, shape) && map;
    if (isSeq(map)) return map.items.map((source) => this.#find(source, key, shape)).find(Boolean);
    if (!isMap(map)) return undefined;
    const meant = (word: string): unknown =>
      hasNames(shape) ? word.trim().normalize('NFC') : canonicalKey(word, shape);
    const pair = map.items.find((item) => meant(textOf(item.key)) === key);
    if (pair) return { owner: map, pair };
    const merges = map.items.filter((item) => textOf(item.key) === '<<');
    return merges.map((merge) => this.#find(merge.value, key, shape)).find(Boolean);
  }

  #writeOut(alias: Alias): Move {
    const text = inline(plain(alias, this.#aliases), this.#style, true);
    return { splice: [offsetOf(alias), alias.range?.[1] ?? 0, text], again: true, unshared: alias.source };
  }

  /** Gives a copy of its own to whatever else reads `node`, or with `deep` any part of it. */
  #unshare(node: unknown, deep = false): Move {
    const [from = 0, to = 0] = (node as Node | null)?.range ?? [];
    for (const [alias, target] of this.#aliases) {
      if (target === node || (deep && offsetOf(target) >= from && offsetOf(target) < to)) return this.#writeOut(alias);
    }
    return undefined;
  }

  #into(node: unknown, shape: Shape, path: Path, value: unknown, slot?: Slot): Move {
    const shared = isAlias(node) ? this.#writeOut(node) : this.#unshare(node);
    if (shared) return shared;
    const [key = '', ...rest] = path;
    const splicer = this.#splicer;
    const short = shape['x-shorthand'];
    const put = (whole: unknown): Move => slot && { splice: splicer.replace(slot.owner, slot.pair, whole) };
    if (isEmpty(node)) return value === undefined ? undefined : put(wrapped(path, value));
    if (short && !isMap(node) && slot) {
      if (key === short && rest.length) return this.#inList(node, shapeBelow(shape, key), rest, value);
      if (key === short) return this.#unshare(node, true) ?? put(value ?? null);
      if (value === undefined) return undefined;
      if (isSeq(node)) return { splice: splicer.nest(slot.pair, node, short), again: true };
      return put({ [short]: plain(node, this.#aliases), [key]: wrapped(rest, value) });
    }
    if (typeof key === 'number') return this.#inList(node, shape, path, value, slot);
    if (!isMap(node)) return value === undefined ? undefined : put(wrapped(path, value));
    const found = this.#find(node, key, shape);
    if (!found || (isAlias(found) && rest.length === 0 && value !== undefined)) {
      return value === undefined ? undefined : { splice: splicer.add(node, key, wrapped(rest, value)) };
    }
    if (isAlias(found)) return this.#writeOut(found);
    const { owner, pair } = found;
    const inUse = this.#unshare(owner);
    if (inUse || rest.length) return inUse ?? this.#into(pair.value, shapeBelow(shape, key), rest, value, found);
    return (
      this.#unshare(pair.value, true) ??
      (value === undefined
        ? { splice: splicer.remove(owner, owner.items.indexOf(pair)), again: true }
        : { splice: splicer.replace(owner, pair, value) })
    );
  }

  #inList(list: unknown, shape: Shape, path: Path, value: unknown, slot?: Slot): Move {
    if (!isSeq(list)) return undefined;
    const [step, ...rest] = path;
    const splicer = this.#splicer;
    // The loader passes over empty items, so they have no index.
    const item = list.items.filter((one) => !isEmpty(one))[Number(step)];
    if (item === undefined) return { splice: splicer.add(list, undefined, wrapped(rest, value)) };
    if (rest.length) return this.#into(item, shapeBelow(shape, 0), rest, value);
    const shared = this.#unshare(item, true);
    if (shared) return shared;
    if (slot && list.items.length === 1 && splicer.cameWithKey(slot.owner, slot.pair)) {
      const { owner, pair } = slot;
      const hidesMerged = owner.items.some((one) => isPair(one) && textOf(one.key) === '<<');
      if (!hidesMerged) return { splice: splicer.remove(owner, owner.items.indexOf(pair)) };
    }
    return { splice: splicer.remove(list, list.items.indexOf(item)) };
  }
}

/** The text after `steps`, and the anchors whose aliases had to be written out so that nothing else changed. */
export function applySteps(original: string, steps: Step[], style: Style): { text: string; unshared: string[] } {
  let text = original;
  const unshared = new Set<string>();
  for (const step of steps) {
    while (true) {
      const move = new Walk(text, style).next(step);
      if (!move) break;
      const [from, to, added] = move.splice;
      const next = text.slice(0, from) + added + text.slice(to);
      if (next === text) break;
      text = next;
      if (move.unshared) unshared.add(move.unshared);
      if (!move.again) break;
    }
  }
  return { text, unshared: [...unshared] };
}
