import { readFileSync, statSync } from 'node:fs';
import { decodeText } from '../rules/text/decode.ts';
import { LIMITS } from '../rules/text/limits.ts';

/** A settings file that need not exist. One that can't be used gives a `problem`, and stops nothing. */
export function readOptional(file: string): { text?: string; problem?: string } {
  try {
    const stats = statSync(file);
    if (!stats.isFile()) return { problem: 'is not a regular file. Replace it with one.' };
    if (stats.size > LIMITS.body) return { problem: 'is over the limit of 256 KiB. Shorten it.' };
    const { text } = decodeText(readFileSync(file));
    if (text.includes('\0')) return { problem: 'is not text. Save it as UTF-8.' };
    return { text: text.replace(/\r\n?/g, '\n') };
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    return code === 'ENOENT' || code === 'ENOTDIR' ? {} : { problem: `can't be read (${code}). Make it readable.` };
  }
}
