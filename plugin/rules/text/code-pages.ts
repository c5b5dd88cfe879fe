/** Text that Windows saved in the code page of its language. */
import { Buffer } from 'node:buffer';
import { fromWindows1252 } from './decode.ts';
import { invalid } from './fault.ts';
import { fromCodePage949 } from './korean.ts';

const WESTERN = 'windows-1252';
const DOUBLE_BYTE: Record<string, string> = { 932: 'shift_jis', 936: 'gbk', 949: 'euc-kr', 950: 'big5' };
const BY_NUMBER: Record<string, string> = { ...DOUBLE_BYTE, 866: 'ibm866', 1200: 'utf-16le', 65001: 'utf-8' };

/** The detector names the ISO set unless a text has a byte that only Windows' own has. */
const ON_WINDOWS: Record<string, string> = {
  'iso-8859-1': WESTERN,
  'iso-8859-2': 'windows-1250',
  'iso-8859-7': 'windows-1253',
  'iso-8859-8': 'windows-1255',
  'iso-8859-9': 'windows-1254',
};
const LATIN = /^windows-125[02478]$/;
const DOUBLE_BYTE_NAME = /^(shift_jis|gb|big5|euc)/;
/** Of 100. Half of a double-byte character may be ASCII, so such text can look Latin. */
const SURE = 80;
const SAMPLE_BYTES = 64 * 1024;

/** The standard name for what a user calls an encoding: `1251`, `cp932`, `Shift_JIS`. */
export function encodingNamed(name: string): string {
  const number = /^(?:cp|ms|windows)?[-_ ]?(\d+)$/i.exec(name.trim())?.[1];
  const label = number ? (BY_NUMBER[number] ?? `windows-${number}`) : name.replace(/^utf[-_]?/i, 'utf-');
  try {
    return new TextDecoder(label).encoding;
  } catch {
    throw invalid(`"${name}" is not an encoding that can be read. Give one such as windows-1251, cp932, gbk or utf-8.`);
  }
}

/** Undefined if the bytes can't be text in that encoding. */
export function decodeAs(bytes: Buffer, encoding: string): string | undefined {
  if (encoding === WESTERN) return fromWindows1252(bytes.toString('latin1'));
  try {
    return encoding === 'euc-kr' ? fromCodePage949(bytes) : new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** The phrases that have a byte over 127. A file's keys and markup would pass for English. */
function sampleOf(bytes: Buffer): Buffer {
  const phrases: string[] = [];
  let size = 0;
  for (const [phrase] of bytes.toString('latin1').matchAll(/[^\r\n"]+/g)) {
    if (!/[\x80-\xff]/.test(phrase)) continue;
    phrases.push(phrase);
    size += phrase.length;
    if (size > SAMPLE_BYTES) break;
  }
  return Buffer.from(` ${phrases.join(' ')} `, 'latin1');
}

/** In a Latin alphabet, a byte over 127 mostly stands alone among ASCII letters. In any other, they come in runs. */
function looksLatin(sample: Buffer): boolean {
  const runs = sample.toString('latin1').match(/[\x80-\xff]+/g) ?? [];
  return runs.join('').length < runs.length * 2 || runs.every((run) => run.length < 3);
}

function likelyEncodings(sample: Buffer): string[] {
  // Not imported: the detector builds its tables when it loads, and nearly every file is UTF-8.
  const { analyse } = require('chardet') as typeof import('chardet');
  const latin = looksLatin(sample);
  return analyse(sample).flatMap(({ name, confidence }) => {
    const encoding = ON_WINDOWS[name.toLowerCase()] ?? name.toLowerCase();
    const fits = LATIN.test(encoding) === latin || (confidence >= SURE && DOUBLE_BYTE_NAME.test(encoding));
    return fits && !/^(utf|ascii|iso-2022)/.test(encoding) ? [encoding] : [];
  });
}

/** The likeliest reading of bytes that are neither UTF-8 nor UTF-16. */
export function guessCodePage(bytes: Buffer): { text: string; encoding: string } {
  for (const encoding of likelyEncodings(sampleOf(bytes))) {
    const text = decodeAs(bytes, encoding);
    // No one types these controls: they are bytes that the code page leaves free.
    if (text !== undefined && !/[\x80-\x9f]/.test(text)) return { text, encoding };
  }
  return { text: fromWindows1252(bytes.toString('latin1')), encoding: WESTERN };
}
