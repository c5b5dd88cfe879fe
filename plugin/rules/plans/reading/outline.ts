/** Makes a tree of a Markdown plan: headings and indentation group, and each format says what is a task. */
import type { Box, Line } from './lines.ts';
import { type Node, newNode } from './node.ts';

/** Deeper boxes become siblings. */
const MAX_DEPTH = 50;

export type Label = Pick<Node, 'title'> & Partial<Node>;

export interface Dialect {
  /** What a box's text says of its task. */
  box(text: string): Label;
  /** What a heading's text says. With the kind `task`, all down to the next heading of its level is that task's. */
  heading(text: string): Label;
  /** False for a box that is no task. `owner` is the task or heading that it stands under. */
  counts?(label: Label, owner: Node): boolean;
  /** What `[-]` means. */
  dash: 'begun' | 'cancelled';
}

export const plain = (text: string): string => text.replaceAll('**', '').trim();

function addBox(node: Node, { mark, sign }: Box, dash: Dialect['dash']): void {
  const own = mark.ticked ? 'done' : sign === '-' ? dash : sign === '/' ? 'begun' : 'open';
  node.standing = node.marks.length === 0 || node.standing === own ? own : 'begun';
  node.marks.push(mark);
}

/** Drops the headings that have no task under them. */
function prune(node: Node): boolean {
  node.children = node.children.filter((child) => prune(child));
  return node.kind === 'task' || node.children.length > 0;
}

/** `2.1` belongs under `2`, indented or not. */
const numberedParent = (id: string | undefined, open: { node: Node }[]): number =>
  id ? open.findLastIndex(({ node }) => node.id !== undefined && id.startsWith(`${node.id}.`)) : -1;

export function outlineOf(lines: Line[], dialect: Dialect): Node {
  const root = newNode({ kind: 'group', title: '', line: 1 });
  const first = lines.find(({ heading, box }) => heading ?? box);
  const isTitle = first?.heading?.level === 1 && !first.box && dialect.heading(first.heading.text).kind !== 'task';
  const alone = lines.filter(({ heading }) => heading?.level === 1).length === 1;
  const sections: { level: number; node: Node }[] = [];
  let boxes: { indent: number; node: Node }[] = [];
  let previous: Line | undefined;

  const openSection = (line: Line, level: number, text: string): void => {
    const label = line.box ? { ...dialect.box(line.box.text), kind: 'task' as const } : dialect.heading(text);
    while ((sections.at(-1)?.level ?? 0) >= level) sections.pop();
    const outer = sections.at(-1)?.node ?? root;
    boxes = [];
    if (outer.kind === 'task' && label.kind !== 'task') {
      outer.body.push(line);
      return;
    }
    const node = newNode({ kind: 'group', line: line.number, ...label }, outer);
    if (line.box) addBox(node, line.box, dialect.dash);
    sections.push({ level, node });
  };

  const openTask = (line: Line, box: Box, section: Node): boolean => {
    const label = dialect.box(box.text);
    const latest = boxes.at(-1)?.node;
    if (label.id && latest?.id === label.id && latest.title === label.title) {
      addBox(latest, box, dialect.dash);
      return true;
    }
    const outer = boxes.findLastIndex(({ indent }) => indent + 1 < line.indent);
    boxes.length = Math.min(Math.max(outer, numberedParent(label.id, boxes)) + 1, MAX_DEPTH);
    const owner = boxes.at(-1)?.node ?? section;
    if (!box.text || dialect.counts?.(label, owner) === false) return false;
    const node = newNode({ kind: 'task', line: line.number, ...label }, owner);
    if (box.starred) node.optional = true;
    addBox(node, box, dialect.dash);
    boxes.push({ indent: line.indent, node });
    return true;
  };

  for (const line of lines) {
    const section = sections.at(-1)?.node ?? root;
    const { heading, box, text, indent } = line;
    if (heading && line === first && isTitle) root.title = plain(heading.text);
    if (heading) {
      if (!(line === first && isTitle && alone)) openSection(line, heading.level, heading.text);
    } else if (box && section.kind === 'task' && !dialect.box(box.text).id) {
      addBox(section, box, dialect.dash);
      section.body.push(line);
    } else if (!(box && openTask(line, box, section)) && (line.quoted || !/^\s*[-=_*]+$/.test(text))) {
      // Text at the margin ends a list after a blank line. So does a bullet that is no deeper than the box.
      const breaks = text && !(line.quoted && previous?.quoted) && (!previous?.text || /^\s*[-*+] /.test(text));
      if (breaks) boxes.length = boxes.findLastIndex((open) => open.indent < indent) + 1;
      (boxes.at(-1)?.node ?? section).body.push(line);
    }
    previous = line;
  }
  prune(root);
  return root;
}
