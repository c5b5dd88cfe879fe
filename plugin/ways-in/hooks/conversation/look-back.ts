/** Decides whether finished work is due a retrospective, and remembers which work has been offered one. */
import type { Config } from '../../../rules/model/config.ts';
import { plural, some } from '../../../rules/text/text.ts';
import { type Finish, finishesSince } from '../../../store/items/recent-work.ts';
import type { Db } from '../../../store/sql/db.ts';
import { readMeta, writeMeta } from '../../../store/sql/meta.ts';
import type { Call } from '../../../work/call/call.ts';
import type { Answer } from '../frame/host.ts';

const MINUTE_MS = 60_000;
/** Older work is past remembering in any useful detail. */
const RECENT_MS = 24 * 60 * MINUTE_MS;

/** One suggestion. It covered the work of its conversation, and work of none, up to a history entry. */
interface Offer {
  at: number;
  session?: string;
  upTo: number;
}

const offersIn = async (db: Db): Promise<Offer[]> => JSON.parse((await readMeta(db, 'retrospectives')) ?? '[]');

const covers = (session: string | undefined, finish: Finish): boolean => !finish.session || finish.session === session;

/** Newest first, and empty when no retrospective is due. */
async function dueWork(db: Db, settings: Config['retrospective'], session?: string): Promise<Finish[]> {
  const offers = await offersIn(db);
  const last = offers.at(-1);
  if (last && db.now - last.at < settings.cooldownMinutes * MINUTE_MS) return [];
  const work = (await finishesSince(db, db.now - RECENT_MS)).filter(
    (finish) =>
      covers(session, finish) && !offers.some((offer) => finish.n <= offer.upTo && covers(offer.session, finish)),
  );
  return settings.mode === 'dispatch' && work.length < settings.dispatchThreshold ? [] : work;
}

export async function lookBack(call: Call, session?: string): Promise<Answer | undefined> {
  const { config, error } = call.loaded;
  const settings = config.retrospective;
  // A config that can't be read may be one that says off.
  if (error || settings.mode === 'off') return undefined;
  const store = await call.workspace.store();
  // Most stops have nothing due, and need not wait for the write lock to learn that.
  if ((await store.read((db) => dueWork(db, settings, session))).length === 0) return undefined;
  const ids = await store.write(async (db) => {
    const work = await dueWork(db, settings, session);
    if (!work[0]) return [];
    const kept = (await offersIn(db)).filter(({ at }) => at >= db.now - RECENT_MS);
    await writeMeta(db, 'retrospectives', JSON.stringify([...kept, { at: db.now, session, upTo: work[0].n }]));
    return work.map(({ itemId }) => itemId);
  });
  if (ids.length === 0) return undefined;
  const finished = `${plural(ids.length, 'item')} finished`;
  if (settings.mode === 'nudge') {
    return { systemMessage: `${finished}. To look back on the work, run /task-orchestrator:session-retrospective` };
  }
  return {
    decision: 'block',
    reason: `${finished}: ${some(ids, 10)}. This project's config asks for a retrospective now. Use the skill task-orchestrator:session-retrospective on them, then stop.`,
  };
}
