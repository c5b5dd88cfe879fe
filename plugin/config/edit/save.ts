import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { Fault, messageOf } from '../../rules/text/fault.ts';

export const savedBytes = (file: string): Buffer | undefined =>
  fs.existsSync(file) ? fs.readFileSync(file) : undefined;

/** Replaces the file in one step, behind any link and with the mode that it had. Without `bytes`, removes it. */
export function save(file: string, bytes: Buffer | undefined): void {
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  const target = stats ? fs.realpathSync(file) : file;
  const temporary = `${target}.${randomUUID()}.tmp`;
  try {
    if (bytes) {
      // A rename would go through where the file itself is read-only.
      if (stats) fs.accessSync(target, fs.constants.W_OK);
      fs.mkdirSync(dirname(target), { recursive: true });
      fs.writeFileSync(temporary, bytes, { flush: true, mode: stats?.mode });
      if (stats) fs.chmodSync(temporary, stats.mode);
      fs.renameSync(temporary, target);
    } else fs.rmSync(target, { force: true });
  } catch (error) {
    if (fs.existsSync(temporary)) fs.rmSync(temporary);
    const fix = 'Make it and its folder writable, and repeat the call.';
    throw new Fault('CONFIG_ERROR', `The config could not be saved, and is unchanged (${messageOf(error)}). ${fix}`);
  }
}
