import { type Alias, type Document, isAlias, isMap, isNode, isScalar, isSeq, type Node, visit } from 'yaml';
import type { Report } from './report.ts';
import { fold, quoted } from './spelling.ts';

/** Values read, where 100 characters of text count as one more. No file of 1 MiB needs so many without aliases. */
const MAX_VALUES = 250_000;
const MAX_MERGE_DEPTH = 32;

export interface Entry {
  key: string;
  offset: number;
  value: unknown;
}

export const offsetOf = (node: unknown): number => (isNode(node) ? (node.range?.[0] ?? 0) : 0);

/** A scalar as it was typed, so that `1.10` and `true` survive where text is wanted. */
export const textOf = (node: unknown): string => (isScalar(node) ? (node.source ?? String(node.value)) : '');

export const isEmpty = (node: unknown): boolean => !isNode(node) || (isScalar(node) && node.value === null);

/** Every alias, with the node that it stands for. A `report` is told of the mistakes that are met on the way. */
export function aliasesIn(documents: Document[], report?: Report): Map<Alias, Node> {
  const anchors = new Map<string, Node>();
  const targets = new Map<Alias, Node>();
  for (const document of documents) {
    visit(document, {
      Value: (_, node) => {
        if (node.anchor) anchors.set(node.anchor, node);
        if (isScalar(node) && node.tag === '!') {
          report?.error(offsetOf(node), 'YAML drops a "!" at the start of a value.', 'Put quotes round the value.');
        }
      },
      Alias: (_, alias) => {
        const target = anchors.get(alias.source);
        const fix = 'Define the anchor above it, or put quotes round a value that starts with "*".';
        if (target) targets.set(alias, target);
        else report?.abandon(offsetOf(alias), `The alias ${quoted(alias.source)} has no anchor.`, fix);
      },
    });
  }
  return targets;
}

/** Follows aliases and merge keys, within a budget. */
export class Nodes {
  private spent = 0;

  constructor(
    private readonly targets: Map<Alias, Node>,
    private readonly report: Report,
  ) {}

  follow(node: unknown): unknown {
    const target = isAlias(node) ? this.targets.get(node) : node;
    this.spent += 1 + textOf(target).length / 100;
    if (this.spent > MAX_VALUES) this.overflow(node);
    return target;
  }

  /** A mapping's own entries, then those that `<<` brings in and that it does not override. */
  entries(map: unknown, depth = 0): Entry[] {
    if (depth > MAX_MERGE_DEPTH) this.overflow(map);
    if (!isMap(map)) {
      this.report.abandon(offsetOf(map), '"<<" can only merge mappings.', 'Give it the alias of a mapping.');
    }
    const all = map.items.map(({ key, value }) => ({ key: textOf(this.follow(key)), offset: offsetOf(key), value }));
    const entries = all.filter(({ key }) => key !== '<<');
    if (entries.length === all.length) return entries;
    const taken = new Set(entries.map(({ key }) => fold(key)));
    for (const merge of all.filter(({ key }) => key === '<<')) {
      const value = this.follow(merge.value);
      for (const source of isSeq(value) ? value.items : [value]) {
        const fresh = this.entries(this.follow(source), depth + 1).filter(({ key }) => !taken.has(fold(key)));
        for (const entry of fresh) {
          taken.add(fold(entry.key));
          entries.push(entry);
        }
      }
    }
    return entries;
  }

  private overflow(node: unknown): never {
    const message = 'The file expands to too many values, or an alias refers to itself.';
    this.report.abandon(offsetOf(node), message, 'Use fewer nested aliases; traits can share notes instead.');
  }
}
