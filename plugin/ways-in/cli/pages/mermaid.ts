import { groupBy } from '../../../rules/model/lists.ts';
import { oneLine } from '../../../rules/text/printable.ts';
import { clip } from '../../../rules/text/text.ts';
import type { Arrow } from '../../../store/items/outline.ts';
import type { State } from '../../../work/standing/tree.ts';

interface GraphNode {
  id: string;
  parentId?: string;
  title: string;
  state: State;
}

const STROKES: Record<State, string> = {
  done: 'stroke:#2da44e',
  unverified: 'stroke:#d4a72c,stroke-dasharray:4',
  review: 'stroke:#1b9aaa',
  work: 'stroke:#0969da',
  approval: 'stroke:#d4a72c',
  queue: 'stroke:#8c959f',
  blocked: 'stroke:#cf222e',
  cancelled: 'stroke:#8c959f,stroke-dasharray:4',
  reference: 'stroke:#8c959f,stroke-dasharray:1',
};

/** Mermaid reads HTML, Markdown, directives and icons inside a label, so all but harmless signs become entity codes. */
const asText = (text: string): string =>
  oneLine(text).replace(/[^\w ,.'?/+\-\P{ASCII}]|[_°¶ﬂ]/gu, (sign) => `#${sign.codePointAt(0)};`);

/** A flowchart in which arrows point from a blocker to what waits for it, and a parent is a box round its children. */
export function mermaidLines(nodes: GraphNode[], links: Arrow[]): string[] {
  const drawn = new Set(nodes.map(({ id }) => id));
  const families = groupBy(nodes, ({ parentId = '' }) => (drawn.has(parentId) ? parentId : ''));
  const linesUnder = (key: string, indent: string): string[] =>
    (families.get(key) ?? []).flatMap(({ id, title, state }) => {
      const box = `n${id}["${asText(clip(title, 80))}<br>${id}, ${state}"]`;
      if (!families.has(id)) return [`${indent}${box}:::${state}`];
      return [`${indent}subgraph ${box.replace('<br>', ' · ')}`, ...linesUnder(id, `${indent}  `), `${indent}end`];
    });
  const arrow = ({ type, unblockAt }: Arrow): string => {
    if (type === 'RELATES_TO') return '-.-';
    return unblockAt && unblockAt !== 'terminal' ? `-->|at ${unblockAt}|` : '-->';
  };
  const states = new Set(nodes.map(({ state }) => state));
  return [
    'flowchart LR',
    ...linesUnder('', '  '),
    ...links.map((link) => `  n${link.from} ${arrow(link)} n${link.to}`),
    ...[...states].map((state) => `  classDef ${state} ${STROKES[state]},stroke-width:2px`),
  ];
}
