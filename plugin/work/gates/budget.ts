import { conflict } from '../../rules/text/fault.ts';
import type { Db } from '../../store/sql/db.ts';
import { readMeta, writeMeta } from '../../store/sql/meta.ts';
import type { Call, Tx } from '../call/call.ts';
import { requirePerson } from '../call/call.ts';
import { record } from '../call/journal.ts';

const startsUsed = async (db: Db): Promise<number> => Number((await readMeta(db, 'starts')) ?? 0);

/** Unknown where the config sets no budget. */
export async function startsLeft({ db, config }: Tx): Promise<number | undefined> {
  const { starts } = config.budget;
  return starts === undefined ? undefined : Math.max(0, starts - (await startsUsed(db)));
}

export async function spendStart({ db, config }: Tx): Promise<void> {
  if (config.budget.starts !== undefined) await writeMeta(db, 'starts', String((await startsUsed(db)) + 1));
}

export async function refill(call: Call): Promise<{ starts: number; used: number }> {
  requirePerson(call);
  return call.write(
    async (tx) => {
      if (call.loaded.error) throw conflict(`The config has an error, so its budget is unknown. ${call.loaded.error}`);
      const { starts } = tx.config.budget;
      if (starts === undefined) throw conflict('The config sets no budget.starts, so there is nothing to refill.');
      const used = await startsUsed(tx.db);
      await writeMeta(tx.db, 'starts', '0');
      await record(tx, 'refill', null, { starts, used });
      return { starts, used };
    },
    { creates: true },
  );
}
