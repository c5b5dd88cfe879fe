import { type Alias, type Document, isAlias, isMap, isScalar, isSeq, type Node, visit } from 'yaml';
import { textOf } from '../nodes.ts';

/** Every alias, with the node that it stands for. */
export function aliasesIn(documents: Document[]): Map<Alias, Node> {
  const anchors = new Map<string, Node>();
  const targets = new Map<Alias, Node>();
  for (const document of documents) {
    visit(document, {
      Value: (_, node) => void (node.anchor && anchors.set(node.anchor, node)),
      Alias: (_, alias) => {
        const target = anchors.get(alias.source);
        if (target) targets.set(alias, target);
      },
    });
  }
  return targets;
}

/** A node as plain data, with its aliases written out. Scalars such as `1.10` stay as they were typed. */
export function plain(node: unknown, aliases: Map<Alias, Node>): unknown {
  if (isAlias(node)) return plain(aliases.get(node), aliases);
  if (isSeq(node)) return node.items.map((item) => plain(item, aliases));
  if (isMap(node)) {
    return Object.fromEntries(node.items.map(({ key, value }) => [plain(key, aliases), plain(value, aliases)]));
  }
  if (!isScalar(node) || node.value === null) return null;
  return String(node.value) === textOf(node) ? node.value : textOf(node);
}
