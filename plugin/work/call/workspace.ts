import { existsSync, statSync } from 'node:fs';
import { configSource } from '../../config/source.ts';
import { withoutPassword } from '../../project/installation.ts';
import { gatedFolder, locate } from '../../project/locate.ts';
import { hasConfig } from '../../project/marker.ts';
import { markStore } from '../../project/nested-stores.ts';
import { isPostgres } from '../../project/postgres-url.ts';
import { trace } from '../../project/trace.ts';
import type { Location } from '../../project/types.ts';
import type { LoadedConfig } from '../../rules/model/config.ts';
import { Fault } from '../../rules/text/fault.ts';
import type { Store } from '../../store/sql/db.ts';
import { underOwnConfig } from '../../store/sql/own-config.ts';
import { explained } from '../../store/sqlite/faults.ts';
import { IN_MEMORY, openSqlite } from '../../store/sqlite/sqlite.ts';
import { committedConfig, heldConfig } from './held-config.ts';

export async function openStore(where: string, location?: Location, isHeld = () => false): Promise<Store> {
  const gatedIn = (): string | undefined => location && gatedFolder(location, isHeld());
  if (isPostgres(where)) return (await import('../../store/postgres/postgres.ts')).openPostgres(where, gatedIn);
  const store = await openSqlite(where);
  if (location) markStore(location);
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
  readonly #sources = new Map<string, ReturnType<typeof configSource>>();
  #held = false;
  /** A missing file for which the store had nothing. So a project with no config asks once, and not in every call. */
  #askedFor?: LoadedConfig;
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

  #fileIn(home: string): Promise<LoadedConfig> {
    const source = this.#sources.get(home) ?? configSource(home);
    this.#sources.set(home, source);
    return source.current();
  }

  /** The config that holds: the file's, or where that is gone the last one that the store saw. */
  async config(): Promise<LoadedConfig> {
    let own = await this.#fileIn(this.location.home);
    if ((!own.exists || this.location.properHome) && (await this.#follow(own.exists)))
      own = await this.#fileIn(this.location.home);
    const { location } = this;
    const settled = own.exists && !location.properHome;
    const other = settled ? undefined : ((await committedConfig(location)) ?? (await this.#heldInStore(own)));
    this.#held = other !== undefined;
    return other ?? own;
  }

  /** Another process has shown the store a config since this one asked. */
  askStoreAgain(): void {
    this.#askedFor = undefined;
  }

  async #heldInStore(own: LoadedConfig): Promise<LoadedConfig | undefined> {
    const { location } = this;
    if (this.#askedFor === own || !this.hasStore()) return undefined;
    const held = await (await this.store()).read((db) => heldConfig(db, location, own));
    if (!held && !own.exists) this.#askedFor = own;
    return held && 'home' in held ? this.#fileIn(held.home) : held;
  }

  /**
   * Looks again for a project whose folder has been renamed, or whose config may have moved to another worktree.
   * Only the place of the very same store is taken. Returns whether it was found.
   */
  async #follow(hasFile = false): Promise<boolean> {
    const [was, inode] = [this.#location, this.#open?.inode];
    if (!was || inode === undefined) return false;
    const { properHome, bare, home, root } = was;
    const mayHaveMoved = bare || (properHome && hasConfig(properHome)) || (!hasFile && home !== root);
    if (!mayHaveMoved && existsSync(was.root) && inodeOf(was.store) === inode) return false;
    let now: Location;
    try {
      now = this.#find();
    } catch {
      return false;
    }
    if (inodeOf(now.store) !== inode || (isPostgres(now.store) && now.root !== was.root)) return false;
    if (now.store !== was.store || now.root !== was.root) await this.#closeFile();
    this.#location = now;
    return true;
  }

  hasStore(): boolean {
    return inodeOf(this.location.store) !== undefined;
  }

  /** Without `create`, a project that has no store gets an empty one in memory, and no file. */
  async store(create = false): Promise<Store> {
    const { location } = this;
    const file = location.store;
    const inode = inodeOf(file);
    if (inode === undefined && !existsSync(location.git?.commonDir ?? location.root)) {
      if (await this.#follow()) return this.store(create);
      // To go on would make the folder anew, with a second store in it and no gates.
      throw new Fault(
        'CONFIG_ERROR',
        `The project is no longer in ${location.root}. Restart taskorch in its new folder.`,
      );
    }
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
    const open: { store: Promise<Store>; inode?: number } = { store: openStore(file, location, () => this.#held) };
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

/** The config that holds, for a caller that needs nothing else of the project. */
export async function configAt(location: Location): Promise<LoadedConfig> {
  const workspace = new Workspace(() => location);
  return workspace.config().finally(() => workspace.close());
}
