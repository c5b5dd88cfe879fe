import { Buffer, isUtf8 } from 'node:buffer';

/** `mixed` is UTF-8 with stray Windows-1252 bytes. Its text cannot be encoded back to the same bytes. */
export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252' | 'mixed';

export interface Decoded {
  /** Without the byte-order mark; line ends are as they were saved. */
  text: string;
  encoding: Encoding;
  bom: boolean;
}

/** Bytes 0x80 to 0x9f. Node 20's TextDecoder reads windows-1252 as Latin-1, which has control characters there. */
const WINDOWS_1252 = '€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ';

/** Without a mark, UTF-16 shows as the zero halves of its ASCII characters, nearly all on one side. */
function unmarkedUtf16(bytes: Buffer): Encoding | undefined {
  const pairs = Math.min(bytes.length >> 1, 2048);
  let little = 0;
  let big = 0;
  for (let i = 0; i < pairs * 2; i += 2) {
    if (bytes[i] !== 0 && bytes[i + 1] === 0) little++;
    if (bytes[i] === 0 && bytes[i + 1] !== 0) big++;
  }
  if (Math.max(little, big) * 10 <= pairs) return undefined;
  return little > big ? 'utf-16le' : 'utf-16be';
}

function fromUtf16(bytes: Buffer, encoding: Encoding): string {
  const whole = Buffer.from(bytes.subarray(0, bytes.length & ~1));
  const text = (encoding === 'utf-16be' ? whole.swap16() : whole).toString('utf16le');
  return bytes.length % 2 ? `${text}\ufffd` : text;
}

export const fromWindows1252 = (latin1: string): string =>
  latin1.replace(/[\x80-\x9f]/g, (char) => WINDOWS_1252.charAt(char.charCodeAt(0) - 0x80));

/** Windows-1252 rarely looks like UTF-8 by chance, so where most of it does, the rest are strays from another editor. */
function fromLegacy(bytes: Buffer): Omit<Decoded, 'bom'> {
  const latin1 = bytes.toString('latin1');
  let lead = 0;
  const sequences = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
  const text = latin1.replace(sequences, (sequence) => {
    const stray = sequence.length === 1;
    lead += stray ? -1 : 1;
    return stray ? fromWindows1252(sequence) : Buffer.from(sequence, 'latin1').toString('utf8');
  });
  return lead >= 0 ? { text, encoding: 'mixed' } : { text: fromWindows1252(latin1), encoding: 'windows-1252' };
}

/** Reads text as editors and shells save it. Whatever is neither UTF-16 nor valid UTF-8 is taken as Windows-1252. */
export function decodeText(input: Uint8Array): Decoded {
  const bytes = Buffer.from(input.buffer, input.byteOffset, input.byteLength);
  const head = bytes.toString('hex', 0, 3);
  const marked = head.startsWith('fffe') ? 'utf-16le' : head.startsWith('feff') ? 'utf-16be' : undefined;
  if (marked) return { text: fromUtf16(bytes.subarray(2), marked), encoding: marked, bom: true };

  const bom = head === 'efbbbf';
  const wide = bom ? undefined : unmarkedUtf16(bytes);
  if (wide) return { text: fromUtf16(bytes, wide), encoding: wide, bom };

  const body = bytes.subarray(bom ? 3 : 0);
  if (isUtf8(body)) return { text: body.toString('utf8'), encoding: 'utf-8', bom };
  return { ...fromLegacy(body), bom };
}
