/** Changes marks in a file's own bytes, so that no other byte has to survive being decoded and encoded again. */
import { Buffer } from 'node:buffer';
import type { Decoded } from '../text/decode.ts';
import type { Mark } from './plan-file.ts';

export interface ByteEdit {
  at: number;
  was: Buffer;
  now: Buffer;
}

/** No code page uses these as the second byte of a character, so the nth in the text is the nth in the file. */
const isAnchor = (code: number): boolean => code < 0x30 || code === 0x3a;

/** Gives the place in the file of each place in the text, when asked in rising order. */
function offsetsIn(bytes: Buffer, { text, encoding, bom }: Decoded): (index: number) => number {
  if (encoding.startsWith('utf-16')) return (index) => 2 * (index + Number(bom));
  let [char, byte] = [0, bom ? 3 : 0];
  return (index) => {
    if (encoding === 'utf-8') {
      byte += Buffer.byteLength(text.slice(char, index));
      char = index;
    }
    for (let at = char; at < index; at++) {
      if (!isAnchor(text.charCodeAt(at))) continue;
      while (byte < bytes.length && !isAnchor(bytes[byte] as number)) byte++;
      [char, byte] = [at + 1, byte + 1];
    }
    return byte + index - char;
  };
}

function encoded(text: string, { encoding }: Decoded): Buffer {
  if (!encoding.startsWith('utf-16')) return Buffer.from(text);
  const wide = Buffer.from(text, 'utf16le');
  return encoding === 'utf-16be' ? wide.swap16() : wide;
}

/** The edits that turn each of these marks over, in file order. One that is not where it should be is left alone. */
export function editsToFlip(bytes: Buffer, decoded: Decoded, marks: Mark[]): ByteEdit[] {
  const offsetOf = offsetsIn(bytes, decoded);
  return marks
    .toSorted((a, b) => a.start - b.start)
    .map(({ start, end, ticked, tickedText, openText }) => ({
      at: offsetOf(start),
      was: encoded(decoded.text.slice(start, end), decoded),
      now: encoded(ticked ? openText : tickedText, decoded),
    }))
    .filter(({ at, was }) => bytes.subarray(at, at + was.length).equals(was));
}

export function edited(bytes: Buffer, edits: ByteEdit[]): Buffer {
  const parts: Buffer[] = [];
  let from = 0;
  for (const { at, was, now } of edits) {
    parts.push(bytes.subarray(from, at), now);
    from = at + was.length;
  }
  return Buffer.concat([...parts, bytes.subarray(from)]);
}
