/** A plan while it is being read: a tree of groups and tasks under one root. */

import type { Line } from './lines.ts';
import type { PlanEntry } from './plan-file.ts';

export interface Node extends Omit<PlanEntry, 'key' | 'parentKey' | 'details'> {
  parent?: Node;
  children: Node[];
  /** The lines under it that belong to no other node. */
  body: Line[];
  /** Details that are no lines of the file. */
  details?: string;
  /** It may run together with its neighbours that say the same. */
  parallel?: boolean;
  /** It writes tests that fail until later work is done. */
  red?: boolean;
  /** The children that come last, where its children have an order. */
  last?: Node[];
}

export interface Link {
  blocker: Node;
  blocked: Node;
  stated: boolean;
}

/** What the reader of one format makes of a file. */
export interface Reading {
  root: Node;
  links: Link[];
  warnings: string[];
  identity?: string;
}

export function newNode(fields: Pick<Node, 'kind' | 'title' | 'line'> & Partial<Node>, parent?: Node): Node {
  const node: Node = { marks: [], standing: 'open', children: [], body: [], ...fields, parent };
  parent?.children.push(node);
  return node;
}

/** All that is under a node, each parent before its children. */
export function below(node: Node, found: Node[] = []): Node[] {
  for (const child of node.children) {
    found.push(child);
    below(child, found);
  }
  return found;
}

export const isWithin = (node: Node | undefined, outer: Node): boolean =>
  node !== undefined && (node === outer || isWithin(node.parent, outer));

export const addTag = (node: Node, tag: string): void => {
  node.tags = [...new Set([...(node.tags ?? []), tag])];
};

/** The lines of its body that are not examples. */
export const proseOf = (node: Node): string[] => node.body.flatMap(({ quoted, text }) => (quoted ? [] : text));

export const nameOf = ({ id, line }: Node): string => id ?? `the entry on line ${line}`;
