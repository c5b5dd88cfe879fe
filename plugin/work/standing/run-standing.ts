/** The runs that a person should know of, as they stand now: their items may have moved since a run ended. */
import { type Item, pathBelow } from '../../rules/model/item.ts';
import type { Leftover, RunRecord } from '../../rules/model/run.ts';
import { itemsById } from '../../store/items/items.ts';
import { progressUnder } from '../../store/items/standing.ts';
import { runRecords } from '../../store/project/runs.ts';
import type { Tx } from '../call/call.ts';
import { isLive } from './runs.ts';

const DAY_MS = 24 * 60 * 60_000;
const SHOWN_MS = { finished: DAY_MS, unfinished: 7 * DAY_MS };

export interface RunStanding extends Omit<RunRecord, 'owner' | 'again'> {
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

export const runAgain = ({ scope, again }: Pick<RunRecord, 'scope' | 'again'>): string[] =>
  again ?? (scope === 'all' ? ['run'] : ['run', scope]);

export const hasWorkLeft = ({ progress, blocked, waiting }: RunRecord): boolean =>
  progress.done < progress.total || blocked.length + waiting.length > 0;

/** What a person has decided since then waits only for the next run. */
function asItStands(leftover: Leftover, item: Item): Leftover {
  const isDecided = leftover.fix?.[0] === 'approve' && !item.awaiting;
  return isDecided
    ? { ...leftover, why: 'A person has answered. The next run takes it up.', fix: undefined }
    : leftover;
}

async function standingOf({ db }: Tx, record: RunRecord, scope: Item | undefined): Promise<RunStanding> {
  const { owner, again: _, ...shown } = record;
  const state = isLive(record, db.now) ? 'running' : owner ? 'died' : 'ended';
  const ids = [...record.active, ...record.blocked, ...record.waiting].map(({ itemId }) => itemId);
  const items = new Map((await itemsById(db, ids)).map((item) => [item.id, item]));
  const open = (list: Leftover[]): Leftover[] =>
    list.flatMap((leftover) => {
      const item = items.get(leftover.itemId);
      return item?.deletedAt === null && item.role !== 'terminal' ? asItStands(leftover, item) : [];
    });
  const { done, total } = state !== 'running' && scope?.children ? await progressUnder(db, scope) : record.progress;
  const now = {
    ...shown,
    progress: { done, total },
    active: state === 'running' ? record.active.filter(({ itemId }) => items.has(itemId)) : [],
    blocked: open(record.blocked),
    waiting: open(record.waiting),
  };
  const isUnfinished = scope ? scope.role !== 'terminal' && (hasWorkLeft(now) || !!owner) : hasWorkLeft(now);
  return {
    ...now,
    title: scope?.title,
    state,
    lastAt: owner?.seenAt ?? record.endedAt ?? record.startedAt,
    again: state !== 'running' && isUnfinished ? runAgain(record) : undefined,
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
