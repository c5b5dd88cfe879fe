import * as fs from 'node:fs';
import { replaceFile } from '../../project/replace-file.ts';
import { decodeText } from '../../rules/text/decode.ts';
import { Fault, messageOf } from '../../rules/text/fault.ts';

const MAX_BYTES = 1024 * 1024;

export interface SettingsFile {
  file: string;
  text: string;
  eol: string;
  utf16: boolean;
  /** Replaces the file in one step, keeping its encoding, its mode and any link to it. */
  save(text: string): void;
}

/** `place` is a file, or a file and a line. */
export const unusable = (place: string, cause: string, fix = 'Mend it'): Fault =>
  new Fault('CONFIG_ERROR', `${place}: ${cause}. Nothing was written. ${fix}, and run this again.`);

function read(file: string): { bytes: Buffer; target: string; mode?: number } {
  try {
    if (!fs.lstatSync(file, { throwIfNoEntry: false })) return { bytes: Buffer.alloc(0), target: file };
    const stats = fs.statSync(file);
    if (!stats.isFile()) throw new Error('it is not a file');
    if (stats.size > MAX_BYTES) throw new Error('it is over the limit of 1 MB');
    return { bytes: fs.readFileSync(file), target: fs.realpathSync(file), mode: stats.mode & 0o777 };
  } catch (error) {
    throw unusable(file, messageOf(error), 'Make it a settings file that you can read');
  }
}

function replace(target: string, bytes: Buffer, mode: number | undefined): void {
  try {
    replaceFile(target, bytes, mode);
  } catch (error) {
    const fix = 'Make it and its folder writable, and run this again.';
    throw new Fault('CONFIG_ERROR', `${target} could not be written: ${messageOf(error)}. ${fix}`);
  }
}

/** A missing file reads as an empty one. Saving the text that it has writes nothing. */
export function openSettings(file: string, newMode?: number): SettingsFile {
  const { bytes, target, mode } = read(file);
  const { text, encoding, bom } = decodeText(bytes);
  const utf16 = encoding.startsWith('utf-16');
  const encode = (content: string): Buffer => {
    const encoded = Buffer.from(bom ? `\ufeff${content}` : content, utf16 ? 'utf16le' : 'utf8');
    return encoding === 'utf-16be' ? encoded.swap16() : encoded;
  };
  if (!encode(text).equals(bytes)) throw unusable(file, 'it is neither UTF-8 nor UTF-16', 'Save it as UTF-8');
  const eol = /\r\n?|\n/.exec(text)?.[0] ?? '\n';
  const save = (content: string): void => {
    if (content !== text) replace(target, encode(content), mode);
    if (newMode !== undefined && newMode !== mode) fs.chmodSync(target, newMode);
  };
  return { file, text, eol, utf16, save };
}

/** A file, and the text that it is to have. */
export interface Draft {
  settings: SettingsFile;
  text: string;
}
