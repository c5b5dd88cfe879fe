import { constants, copyFileSync, linkSync, mkdirSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { openDatabase } from './driver.ts';
import { copyTo } from './migrate.ts';

/** Copies one snapshot of a store, and holds up no writer. It fails with EEXIST if the target is there. */
export async function backUp(file: string, target: string): Promise<void> {
  mkdirSync(dirname(target), { recursive: true });
  const copy = `${target}.${process.pid}`;
  const database = await openDatabase(file);
  try {
    database.exec('PRAGMA busy_timeout = 60000');
    copyTo(database, copy);
    try {
      // Unlike a rename, a link never replaces a file.
      linkSync(copy, target);
    } catch {
      // Some file systems have no links.
      copyFileSync(copy, target, constants.COPYFILE_EXCL);
    }
  } finally {
    database.close();
    rmSync(copy, { force: true });
  }
}
