/** A save in place that comes just before our write moves the line, and the mark lands on other text. */
import type { ByteEdit } from '../../rules/plans/mark-bytes.ts';

/** How many bytes on each side tell a place. The narrower is for a place near to what the save has changed. */
const WIDTHS = [64, 8];

/** What the mark was written over, if the text around it was in the file before and leaves no doubt. */
export function textUnder({ at, now }: ByteEdit, saved: Buffer, earlier: Buffer): Buffer | undefined {
  const end = at + now.length;
  if (!saved.subarray(at, end).equals(now)) return undefined;
  for (const width of WIDTHS) {
    const [left, right] = [saved.subarray(Math.max(0, at - width), at), saved.subarray(end, end + width)];
    if (left.length === 0) return undefined;
    const found: Buffer[] = [];
    for (let from = earlier.indexOf(left); from >= 0; from = earlier.indexOf(left, from + 1)) {
      const [start, after] = [from + left.length, from + left.length + now.length];
      if (after <= earlier.length && earlier.subarray(after, after + right.length).equals(right))
        found.push(earlier.subarray(start, after));
    }
    const [first] = found;
    if (first) return !first.equals(now) && found.every((one) => one.equals(first)) ? first : undefined;
  }
  return undefined;
}

/** The length of a save that ended before the mark. The system has filled the space between with zeros. */
export function lengthBefore({ at, now }: ByteEdit, saved: Buffer, earlier: Buffer): number | undefined {
  if (!saved.subarray(at).equals(now)) return undefined;
  const text = saved.subarray(0, at).findLastIndex((byte) => byte !== 0) + 1;
  // In UTF-16, the last character may end in a zero of its own.
  const length = earlier.includes(0) ? text + (text % 2) : text;
  return length < at ? length : undefined;
}
