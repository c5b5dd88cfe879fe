/** Turns the tree of a plan into its entries. */
import { clip, cut } from '../../text/text.ts';
import type { Line } from './lines.ts';
import { below, type Node } from './node.ts';
import type { PlanEntry } from './plan-file.ts';

/** A longer title is cut, and given whole in the details. */
const LONGEST_TITLE = 200;

function withoutMark({ text, box, start }: Line): string {
  if (!box) return text;
  const at = box.mark.start - start;
  return text.slice(0, at - 1) + text.slice(at + 2).trimStart();
}

export function detailsOf({ body, details, title }: Node): string | undefined {
  const margin = body.reduce((least, { text }) => (text ? Math.min(least, text.search(/\S/)) : least), Infinity);
  const lines = body.map((line) => withoutMark(line).slice(margin)).join('\n');
  return [title.length > LONGEST_TITLE && title, details, lines.trim()].filter(Boolean).join('\n\n') || undefined;
}

function standingOf({ kind, children, standing, marks }: Node): Node['standing'] {
  const all = (...wanted: Node['standing'][]): boolean => children.every((child) => wanted.includes(child.standing));
  if (children.length === 0) return standing;
  // Kiro leaves a stale open copy of a parent beside the ticked one. The children tell which is right.
  if (kind === 'task' && marks.length) return marks.some(({ ticked }) => ticked) && all('done') ? 'done' : standing;
  if (all('cancelled')) return 'cancelled';
  return all('done', 'cancelled') ? 'done' : all('open', 'cancelled') ? 'open' : 'begun';
}

/** An id makes the key where there is one, and else the title. A repeat is numbered. */
export function keysOf(root: Node): Map<Node, string> {
  const uses = new Map<string, number>();
  const nodes = below(root).sort((a, b) => a.line - b.line);
  return new Map(
    nodes.map((node) => {
      const name = node.id ? `id ${node.id}` : `${node.kind} ${cut(node.title, LONGEST_TITLE).toLowerCase()}`;
      const use = (uses.get(name) ?? 0) + 1;
      uses.set(name, use);
      return [node, use === 1 ? name : `${use} ${name}`];
    }),
  );
}

export function entriesOf(root: Node, keys: Map<Node, string>): PlanEntry[] {
  for (const node of below(root).reverse()) node.standing = standingOf(node);
  return [...keys].map(([node, key]) => {
    const { id, kind, line, marks, standing, optional, priority, tags, specRefs } = node;
    const parentKey = node.parent && keys.get(node.parent);
    const title = clip(node.title || (id ?? ''), LONGEST_TITLE);
    const details = detailsOf(node);
    return { key, id, parentKey, kind, title, details, line, marks, standing, optional, priority, tags, specRefs };
  });
}
