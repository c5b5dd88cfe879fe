import * as fs from 'node:fs';
import { replaceFile } from '../../project/replace-file.ts';
import { Fault, messageOf } from '../../rules/text/fault.ts';

export const savedBytes = (file: string): Buffer | undefined =>
  fs.existsSync(file) ? fs.readFileSync(file) : undefined;

/** Replaces the file in one step, behind any link and with the mode that it had. Without `bytes`, removes it. */
export function save(file: string, bytes: Buffer | undefined): void {
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  const target = stats ? fs.realpathSync(file) : file;
  try {
    if (bytes) replaceFile(target, bytes, stats?.mode);
    else fs.rmSync(target, { force: true });
  } catch (error) {
    const fix = 'Make it and its folder writable, and repeat the call.';
    throw new Fault('CONFIG_ERROR', `The config could not be saved, and is unchanged (${messageOf(error)}). ${fix}`);
  }
}
