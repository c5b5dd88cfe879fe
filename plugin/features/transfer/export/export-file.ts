import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { decodeText } from '../../../rules/text/decode.ts';
import { conflict, Fault, invalid, messageOf } from '../../../rules/text/fault.ts';
import type { Store } from '../../../store/sql/db.ts';
import { exportLines } from './export.ts';

function headOf(file: string): string {
  const descriptor = fs.openSync(file, 'r');
  try {
    const bytes = Buffer.alloc(256);
    return decodeText(bytes.subarray(0, fs.readSync(descriptor, bytes))).text;
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Only an earlier export is replaced, so a slip of the hand can't cost the store or another tool's backlog. */
function replaceable(path: string): { target: string; mode?: number } {
  const stats = fs.statSync(path, { throwIfNoEntry: false });
  if (!stats) return { target: path };
  if (!stats.isFile()) throw invalid(`${path} is not a file. Give a file's name, or no path to print the export.`);
  if (stats.size > 0 && !/^\s*\{\s*("record"\s*:\s*"start"\s*,\s*)?"taskorch"/.test(headOf(path)))
    throw conflict(`${path} exists and is not an export, so it was left as it is. Give another path, or remove it.`);
  return { target: fs.realpathSync(path), mode: stats.mode };
}

async function replace(store: Store, path: string): Promise<number> {
  const { target, mode } = replaceable(path);
  fs.mkdirSync(dirname(target), { recursive: true });
  const partial = `${target}.${process.pid}.partial`;
  const descriptor = fs.openSync(partial, 'w', mode);
  const write = (lines: string): void => {
    try {
      fs.writeFileSync(descriptor, `${lines}\n`);
    } catch (error) {
      // Or the store would take the error for its own.
      throw unwritable(path, error);
    }
  };
  try {
    const items = await store
      .read((db) => exportLines(db, write))
      .then((written) => {
        fs.fsyncSync(descriptor);
        return written;
      })
      .finally(() => fs.closeSync(descriptor));
    fs.renameSync(partial, target);
    return items;
  } finally {
    fs.rmSync(partial, { force: true });
  }
}

const unwritable = (path: string, error: unknown): Fault =>
  conflict(`${path} can not be written (${messageOf(error)}). Give a path in a writable folder with room for it.`);

/** The file is the old export or the whole new one, never a part. Returns how many items it has. */
export async function exportToFile(store: Store, path: string): Promise<number> {
  try {
    return await replace(store, path);
  } catch (error) {
    throw error instanceof Fault ? error : unwritable(path, error);
  }
}
