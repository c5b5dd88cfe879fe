import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname } from 'node:path';

/** Writes a user's file in one step. `mode` is the one that it has, if it exists. */
export function replaceFile(target: string, bytes: Buffer, mode: number | undefined): void {
  const draft = `${target}.${randomUUID()}.tmp`;
  try {
    // A rename would go through where the file itself is read-only.
    if (mode !== undefined) fs.accessSync(target, fs.constants.W_OK);
    fs.mkdirSync(dirname(target), { recursive: true });
    fs.writeFileSync(draft, bytes, { flag: 'wx', flush: true, mode });
    if (mode !== undefined) fs.chmodSync(draft, mode);
    fs.renameSync(draft, target);
  } finally {
    if (fs.existsSync(draft)) fs.rmSync(draft);
  }
}
