/** The runs that a person should know of, as they stand now: their items may have moved since a run ended. */

import { type Item, pathBelow } from '../../rules/model/item.ts';
import { countIn, noProgress } from '../../rules/model/progress.ts';
import { type Leftover, type RunRecord, runAgain } from '../../rules/model/run.ts';
import { runHoldOf, waivedGates } from '../../rules/model/state.ts';
import { itemsById } from '../../store/items/items.ts';
import { progressUnder } from '../../store/items/standing.ts';
import { runRecords } from '../../store/project/runs.ts';
import type { Db } from '../../store/sql/db.ts';
import type { Tx } from '../call/call.ts';
import { isLive } from './runs.ts';

const DAY_MS = 24 * 60 * 60_000;
const SHOWN_MS = { finished: DAY_MS, unfinished: 7 * DAY_MS };

export interface RunStanding extends Omit<RunRecord, 'owner' | 'flags' | 'roots' | 'tip'> {
  /** Its scope's. */
  title?: string;
  state: 'running' | 'died' | 'ended';
  /** When it ended, or when its runner was last heard of. */
  lastAt: number;
  /** The arguments of the `taskorch` command that takes up the rest. Absent with no work left, or while it runs. */
  again?: string[];
}

const overlap = (a: Item, b: Item): boolean =>
  pathBelow(a).startsWith(pathBelow(b)) || pathBelow(b).startsWith(pathBelow(a));

export const hasWorkLeft = ({
  progress,
  blocked,
  waiting,
}: Pick<RunRecord, 'progress' | 'blocked' | 'waiting'>): boolean =>
  progress.done < progress.total || blocked.length + waiting.length > 0;

/** What a person has decided since then waits only for the next run. */
function asItStands(leftover: Leftover, item: Item): Leftover {
  const isDecided = leftover.fix?.[0] === 'approve' && !item.awaiting;
  return isDecided
    ? { ...leftover, why: 'A person has answered. The next run takes it up.', fix: undefined }
    : leftover;
}

/** An item that is done still waits while the run's branch lacks its work. */
const isSettled = ({ fix }: Leftover, item: Item): boolean =>
  item.deletedAt !== null ||
  (item.role === 'terminal' &&
    (item.outcome !== 'done' || fix?.[0] !== 'waive' || waivedGates(item).includes('landed')));

async function progressNow(db: Db, tops: Item[]): Promise<RunRecord['progress']> {
  const sum = { done: 0, total: 0 };
  for (const top of tops.filter(({ deletedAt }) => deletedAt === null)) {
    const { done, total } = top.children ? await progressUnder(db, top) : countIn(noProgress(), top);
    sum.done += done;
    sum.total += total;
  }
  return sum;
}

async function standingOf({ db }: Tx, record: RunRecord, scope: Item | undefined): Promise<RunStanding> {
  const { owner, flags: _, tip: _tip, roots, ...shown } = record;
  const state = isLive(record, db.now) ? 'running' : owner ? 'died' : 'ended';
  const ids = [...record.active, ...record.blocked, ...record.waiting].map(({ itemId }) => itemId);
  const items = new Map((await itemsById(db, ids)).map((item) => [item.id, item]));
  const open = (list: Leftover[]): Leftover[] =>
    list.flatMap((leftover) => {
      const item = items.get(leftover.itemId);
      return item && !isSettled(leftover, item) ? asItStands(leftover, item) : [];
    });
  const [blocked, waiting] = [open(record.blocked), open(record.waiting)];
  const fellShort = state !== 'running' && (state === 'died' || Boolean(record.stoppedBy) || hasWorkLeft(record));
  const tops = !fellShort ? [] : scope ? [scope] : await itemsById(db, roots ?? []);
  const progress = tops.length ? await progressNow(db, tops) : record.progress;
  // A parent that the run still holds has yet to pass its own gates.
  const isUnfinished = fellShort && (hasWorkLeft({ progress, blocked, waiting }) || tops.some(runHoldOf));
  return {
    ...shown,
    title: scope?.title,
    state,
    progress,
    active: state === 'running' ? record.active.filter(({ itemId }) => items.has(itemId)) : [],
    blocked,
    waiting,
    lastAt: owner?.seenAt ?? record.endedAt ?? record.startedAt,
    again: isUnfinished ? runAgain(record) : undefined,
  };
}

/** Those that touch `top`, newest first. A run of the whole project is hidden from a token that is limited to roots. */
export async function runStandings(tx: Tx, top?: Item): Promise<RunStanding[]> {
  const { db } = tx;
  const records = await runRecords(db);
  if (records.length === 0) return [];
  const scopes = await itemsById(
    db,
    records.map(({ scope }) => scope),
  );
  const found: RunStanding[] = [];
  for (const record of records) {
    const scope = scopes.find(({ id, deletedAt }) => id === record.scope && deletedAt === null);
    if (scope ? top && !overlap(scope, top) : record.scope !== 'all' || db.roots) continue;
    if (db.now - (record.endedAt ?? db.now) > SHOWN_MS.unfinished && !record.owner) continue;
    const run = await standingOf(tx, record, scope);
    if (run.state === 'running' || db.now - run.lastAt < SHOWN_MS[run.again ? 'unfinished' : 'finished'])
      found.push(run);
  }
  return found;
}
