/** A Superpowers plan: a task is a heading, `### Task 3: Name`, and the boxes under it are its steps. */
import { phaseHeading, taskHeading } from '../reading/labels.ts';
import type { Line } from '../reading/lines.ts';
import type { Reading } from '../reading/node.ts';
import { inFileOrder } from '../reading/order.ts';
import { outlineOf } from '../reading/outline.ts';
import { statedLinks } from '../reading/stated-links.ts';
import { tagTestFirst } from '../reading/test-first.ts';

export function readSuperpowers(lines: Line[]): Reading {
  const root = outlineOf(lines, {
    box: (title) => ({ title }),
    heading: (text) => taskHeading(text) ?? phaseHeading(text),
    counts: () => false,
    dash: 'begun',
  });
  // That line tells an agent which skill to run the plan with, and would be in every brief.
  root.body = root.body.filter(({ text }) => !text.includes('REQUIRED SUB-SKILL'));
  const warnings: string[] = [];
  tagTestFirst(root);
  return { root, links: inFileOrder(root, statedLinks(root, lines, warnings)), warnings };
}
