import { diffArrays } from 'diff';
import { type Decoded, decodeText } from '../../rules/text/decode.ts';

function toWindows1252(text: string): Buffer {
  const high = Array.from({ length: 32 }, (_, at) => decodeText(Uint8Array.of(0x80 + at)).text);
  return Buffer.from([...text].map((char) => (high.includes(char) ? 0x80 + high.indexOf(char) : char.charCodeAt(0))));
}

/** No one encoding gives a mixed file back, so each line that is still there gets the bytes that it had. */
function toMixed(text: string, before: string, body: Buffer): Buffer {
  const split = (whole: string): string[] => whole.split(/(?<=[\r\n])|(?=[\r\n])/);
  const saved = split(body.toString('latin1'));
  const lines = diffArrays(split(before), split(text)).flatMap(({ added, removed, value }) => {
    if (added) return value.map((line) => Buffer.from(line).toString('latin1'));
    const kept = saved.splice(0, value.length);
    return removed ? [] : kept;
  });
  return Buffer.from(lines.join(''), 'latin1');
}

/** `text` as bytes, in the encoding that `original` was saved in. */
export function encodeLike(text: string, { text: before, encoding, bom }: Decoded, original: Buffer): Buffer {
  if (encoding === 'utf-16le' || encoding === 'utf-16be') {
    const bytes = Buffer.from((bom ? '\ufeff' : '') + text, 'utf16le');
    return encoding === 'utf-16be' ? bytes.swap16() : bytes;
  }
  const mark = original.subarray(0, bom ? 3 : 0);
  if (encoding === 'mixed') return Buffer.concat([mark, toMixed(text, before, original.subarray(mark.length))]);
  return Buffer.concat([mark, encoding === 'utf-8' ? Buffer.from(text) : toWindows1252(text)]);
}
