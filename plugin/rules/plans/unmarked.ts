import { Buffer } from 'node:buffer';
import { decodeText } from '../text/decode.ts';
import { readPlan } from './read-plan.ts';

function opened(text: string, path: string): string {
  const marks = (readPlan(text, path)?.entries ?? []).flatMap(({ marks }) => marks).sort((a, b) => a.start - b.start);
  let [result, at] = ['', 0];
  for (const { start, end, openText } of marks) {
    if (start < at) continue;
    result += text.slice(at, start) + openText;
    at = end;
  }
  return result + text.slice(at);
}

/** A plan's bytes with every task's mark open. Two versions that differ in anything else still differ. */
export function unmarkedPlan(bytes: Buffer, path: string): Buffer {
  const { encoding, bom } = decodeText(bytes);
  const isWide = encoding.startsWith('utf-16');
  if (isWide && bytes.length % 2) return bytes;
  // Latin-1 gives back every byte of any other code page.
  const form = isWide ? 'utf16le' : encoding === 'utf-8' ? 'utf8' : 'latin1';
  const ordered = (some: Buffer): Buffer => (encoding === 'utf-16be' ? Buffer.from(some).swap16() : some);
  const start = bom ? (isWide ? 2 : 3) : 0;
  try {
    const text = opened(ordered(bytes.subarray(start)).toString(form), path);
    return Buffer.concat([bytes.subarray(0, start), ordered(Buffer.from(text, form))]);
  } catch {
    // What is no plan has no marks.
    return bytes;
  }
}
