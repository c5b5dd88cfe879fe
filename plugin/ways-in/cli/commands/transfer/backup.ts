import { existsSync, lstatSync, statSync } from 'node:fs';
import path from 'node:path';
import { TASKORCH } from '../../../../project/installation.ts';
import { isPostgres, projectOf } from '../../../../project/postgres-url.ts';
import { conflict, Fault, messageOf, notFound } from '../../../../rules/text/fault.ts';
import { oneLine } from '../../../../rules/text/printable.ts';
import { backUp } from '../../../../store/sqlite/backup.ts';
import { Workspace } from '../../../../work/call/workspace.ts';
import { print, printJson } from '../../../terminal/terminal.ts';
import type { Run } from '../../frame/command.ts';

function nameIn(folder: string): string {
  const stem = path.resolve(folder, `tasks-${new Date().toISOString().replace(/[-:]|\.\d+/g, '')}`);
  for (let copy = 1; ; copy++) {
    const name = copy === 1 ? `${stem}.db` : `${stem}-${copy}.db`;
    if (!existsSync(name)) return name;
  }
}

function targetOf(given: string | undefined, store: string): string {
  if (given === undefined) return nameIn(path.join(path.dirname(store), 'backups'));
  if (/[\\/]$/.test(given) || statSync(given, { throwIfNoEntry: false })?.isDirectory()) return nameIn(given);
  if (lstatSync(given, { throwIfNoEntry: false }))
    throw conflict(`${given} exists, and a backup never replaces a file. Give another path.`);
  return path.resolve(given);
}

export const run: Run = async ({ args: [given], flags }) => {
  const workspace = new Workspace();
  try {
    const { store } = workspace.location;
    if (isPostgres(store)) {
      const dump = `pg_dump --schema='"taskorch_${projectOf(store)}"'`;
      throw conflict(`This project is in PostgreSQL, which has no file to copy. Use ${TASKORCH} export, or ${dump}.`);
    }
    if (!workspace.hasStore()) throw notFound(`There is nothing to back up: ${store} is made by the first write.`);
    // Opening it refuses a file that is not ours.
    await workspace.store();
    const target = targetOf(given, store);
    await backUp(store, target);
    if (flags.json) printJson({ path: target, bytes: statSync(target).size });
    else print(`Backed up to ${oneLine(target)}`);
    return 0;
  } catch (error) {
    if (error instanceof Fault) throw error;
    throw conflict(`No backup was made (${messageOf(error)}). Give a new path in a writable folder with room for it.`);
  } finally {
    await workspace.close();
  }
};
