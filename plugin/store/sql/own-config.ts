import { Fault } from '../../rules/text/fault.ts';
import type { Store } from './db.ts';
import { readMeta, writeMeta } from './meta.ts';

interface Writer {
  /** The store, as a message names it. */
  where: string;
  /** The folder of the writer's config, from the top of its repository; undefined if it has no config. */
  gatedIn?: string;
}

interface Owner {
  /** The folder of the first writer that had a config. */
  known: string | undefined;
  remember(folder: string): Promise<unknown>;
  /** How to get a store of one's own. */
  otherwise: string;
}

/** A named store is reached from any folder, so one with no config, or a nested one, would shed the gates. */
export async function requireOwnConfig({ gatedIn, where }: Writer, owner: Owner): Promise<void> {
  if (owner.known === undefined) {
    if (gatedIn !== undefined) await owner.remember(gatedIn);
  } else if (gatedIn !== '' && gatedIn !== owner.known) {
    throw new Fault(
      'CONFIG_ERROR',
      `${where} is the store of a project with a config, whose gates would not hold here. ` +
        `Work in that project's folder, or ${owner.otherwise} in TASKORCH_DB.`,
    );
  }
}

/** The rule on a SQLite file. PostgreSQL applies it as a transaction opens, which saves a round trip. */
export const underOwnConfig = (store: Store, where: string, gatedIn: () => string | undefined): Store => ({
  ...store,
  write(work) {
    const writer = { where, gatedIn: gatedIn() };
    return store.write(async (db) => {
      await requireOwnConfig(writer, {
        known: await readMeta(db, 'gated-in'),
        remember: (folder) => writeMeta(db, 'gated-in', folder),
        otherwise: 'name another file',
      });
      return work(db);
    });
  },
});
