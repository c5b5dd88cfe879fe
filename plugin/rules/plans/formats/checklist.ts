/** Any Markdown list of boxes. It has no ids and no order. */
import { PRIORITIES } from '../../model/item.ts';
import type { Line } from '../reading/lines.ts';
import { below, type Reading } from '../reading/node.ts';
import { type Label, outlineOf, plain } from '../reading/outline.ts';
import { tagTestFirst } from '../reading/test-first.ts';

const OPTIONAL = /^\W{0,9}(?:optional|future(?: enhancements)?|nice[ -]to[ -]have)\b/i;

function heading(text: string): Label {
  const title = plain(text);
  const priority = PRIORITIES.find((level) => title.toLowerCase().includes(`${level} priority`));
  return { title, priority, optional: OPTIONAL.test(title) || undefined };
}

export function readChecklist(lines: Line[]): Reading {
  const root = outlineOf(lines, { box: (text) => ({ title: plain(text) }), heading, dash: 'cancelled' });
  for (const node of below(root)) node.optional ??= node.parent?.optional;
  tagTestFirst(root);
  return { root, links: [], warnings: [] };
}
