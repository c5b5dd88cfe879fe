import type { LoadedConfig } from '../rules/model/config.ts';
import { decodeText } from '../rules/text/decode.ts';
import { sha256 } from '../rules/text/digest.ts';
import { messageOf } from '../rules/text/fault.ts';
import { buildConfig } from './build.ts';
import { loaded, MAX_BYTES, tooLarge, unreadable } from './loaded.ts';
import { readSettings } from './read.ts';
import { Abandoned, Report } from './report.ts';
import { asYaml } from './text.ts';
import { isBuildable } from './validate.ts';

/** Reads a config file's bytes. It never throws: whatever is wrong is in the result's `problems` and `error`. */
export function parseConfig(bytes: Uint8Array, file: string): LoadedConfig {
  if (bytes.length > MAX_BYTES) return tooLarge(file);
  const { text, encoding } = decodeText(bytes);
  const fingerprint = sha256(text.replace(/\r\n?/g, '\n')).slice(0, 12);
  const yaml = asYaml(text);
  const report = new Report(yaml);
  if (encoding === 'windows-1252' || encoding === 'mixed') {
    // Other code pages cannot be told from this one, so the guess is made known.
    const message = 'The file has bytes that are not UTF-8; they were read as Windows-1252.';
    report.warn(Math.max(0, text.search(/\P{ASCII}/u)), message, 'If its letters look wrong, save it as UTF-8.');
  }
  try {
    const settings = readSettings(yaml, report);
    const config = isBuildable(settings, report) ? buildConfig(settings, report) : undefined;
    return { ...loaded(file, fingerprint, report.problems, config), text };
  } catch (error) {
    if (error instanceof Abandoned) return loaded(file, fingerprint, report.problems);
    return unreadable(file, `The file could not be parsed: ${messageOf(error)}.`, 'Undo the last change to it.');
  }
}
