import type { Buffer } from 'node:buffer';
import { decodeText } from '../text/decode.ts';
import { edited, editsToFlip } from './mark-bytes.ts';
import type { Mark } from './plan-file.ts';
import { readPlan } from './read-plan.ts';

function marksIn(text: string, path: string): Mark[] {
  try {
    return readPlan(text, path)?.entries.flatMap(({ marks }) => marks) ?? [];
  } catch {
    // A text that can't be read as a plan has no marks, so every edit of it counts.
    return [];
  }
}

/** A plan's bytes with every task's mark open, a begun one too. Two versions that differ in anything else still differ. */
export function unmarkedPlan(bytes: Buffer, path: string): Buffer {
  const decoded = decodeText(bytes);
  const marks = new Map(marksIn(decoded.text, path).map((mark) => [mark.start, { ...mark, ticked: true }]));
  return edited(bytes, editsToFlip(bytes, decoded, [...marks.values()]));
}
