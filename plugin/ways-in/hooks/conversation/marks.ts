/** One bit that a hook keeps until its next run. It is an empty file, so that it needs no store and costs one system call. */
import { unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const fileOf = (name: string): string => join(tmpdir(), `taskorch-${name.replace(/[^\w-]/g, '_').slice(0, 200)}`);

function succeeds(deed: () => void): boolean {
  try {
    deed();
    return true;
  } catch {
    return false;
  }
}

/** True if this call set it. Where the folder can't be written, a hook thus stays silent, and does not repeat itself. */
export const mark = (name: string): boolean => succeeds(() => writeFileSync(fileOf(name), '', { flag: 'wx' }));

/** True if it was set. */
export const unmark = (name: string): boolean => succeeds(() => unlinkSync(fileOf(name)));
