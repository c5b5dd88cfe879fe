import { statSync } from 'node:fs';
import { configSource } from '../../config/source.ts';
import { withoutPassword } from '../../project/installation.ts';
import { gatedFolder, locate } from '../../project/locate.ts';
import { isPostgres } from '../../project/postgres-url.ts';
import { trace } from '../../project/trace.ts';
import type { Location } from '../../project/types.ts';
import type { LoadedConfig } from '../../rules/model/config.ts';
import type { Store } from '../../store/sql/db.ts';
import { underOwnConfig } from '../../store/sql/own-config.ts';
import { explained } from '../../store/sqlite/faults.ts';
import { IN_MEMORY, openSqlite } from '../../store/sqlite/sqlite.ts';

export async function openStore(where: string, location?: Location): Promise<Store> {
  const gatedIn = (): string | undefined => location && gatedFolder(location);
  if (isPostgres(where)) return (await import('../../store/postgres/postgres.ts')).openPostgres(where, gatedIn);
  const store = await openSqlite(where);
  // A file in its usual place is found only from its own project.
  return process.env.TASKORCH_DB ? underOwnConfig(store, where, gatedIn) : store;
}

/** A database on a server counts as always there, and as never replaced. */
function inodeOf(file: string): number | undefined {
  if (isPostgres(file)) return 0;
  try {
    return statSync(file, { throwIfNoEntry: false })?.ino;
  } catch (error) {
    throw explained(error, file);
  }
}

/** One project as a process holds it: its place, its config and its store, each found when first needed. */
export class Workspace {
  readonly #find: () => Location;
  #location?: Location;
  #source?: { home: string; current(): Promise<LoadedConfig> };
  #open?: { store: Promise<Store>; inode?: number };
  #blank?: Promise<Store>;

  constructor(find: () => Location = locate) {
    this.#find = find;
  }

  /** Until there is a store it is looked up afresh, since a `git init` may yet move it. */
  get location(): Location {
    if (!this.#location || !this.#open) this.#location = this.#find();
    return this.#location;
  }

  config(): Promise<LoadedConfig> {
    const { home } = this.location;
    if (this.#source?.home !== home) {
      const source = configSource(home);
      this.#source = { home, current: () => source.current() };
    }
    return this.#source.current();
  }

  hasStore(): boolean {
    return inodeOf(this.location.store) !== undefined;
  }

  /** Without `create`, a project that has no store gets an empty one in memory, and no file. */
  async store(create = false): Promise<Store> {
    const { location } = this;
    const file = location.store;
    const inode = inodeOf(file);
    // The file was deleted or replaced, as by a restore. Writes through the old handle would be lost.
    if (this.#open?.inode !== undefined && this.#open.inode !== inode) await this.#closeFile();
    if (this.#open) return this.#open.store;
    if (inode === undefined && !create) {
      this.#blank ??= openSqlite(IN_MEMORY);
      return this.#blank.catch((error: unknown) => {
        this.#blank = undefined;
        throw error;
      });
    }
    trace(`opening ${withoutPassword(file)}`);
    const open: { store: Promise<Store>; inode?: number } = { store: openStore(file, location) };
    this.#open = open;
    try {
      const store = await open.store;
      open.inode = inodeOf(file);
      return store;
    } catch (error) {
      this.#open = undefined;
      throw error;
    }
  }

  async #closeFile(): Promise<void> {
    const open = this.#open;
    this.#open = undefined;
    await open?.store.then(
      (store) => store.close(),
      () => undefined,
    );
  }

  close(): Promise<void> {
    return this.#closeFile();
  }
}
