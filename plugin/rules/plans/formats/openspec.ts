/** OpenSpec's `tasks.md`: `- [ ] 1.1 Text` under `## 1. Group`, or `### Task 1.1: Text`. */
import { numbered, phaseHeading, taskHeading } from '../reading/labels.ts';
import type { Line } from '../reading/lines.ts';
import type { Reading } from '../reading/node.ts';
import { inFileOrder } from '../reading/order.ts';
import { type Label, outlineOf } from '../reading/outline.ts';
import { statedLinks } from '../reading/stated-links.ts';
import { tagTestFirst } from '../reading/test-first.ts';

export function readOpenSpec(lines: Line[]): Reading {
  const hasBoxes = lines.some(({ box }) => box);
  const heading = (text: string): Label => {
    const task = taskHeading(text);
    if (task) return { ...task, kind: hasBoxes ? 'group' : 'task' };
    return numbered(text).id ? numbered(text) : phaseHeading(text);
  };
  const root = outlineOf(lines, { box: numbered, heading, dash: 'begun' });
  const warnings: string[] = [];
  tagTestFirst(root);
  return { root, links: inFileOrder(root, statedLinks(root, lines, warnings)), warnings };
}
