import type { Entry } from '../../rules/history/entry.ts';
import { count, type Db } from '../sql/db.ts';
import { selectEntries } from './history.ts';

export const latestEntry = (db: Db): Promise<number> => count(db, 'SELECT max(n) AS total FROM history');

/** Oldest first. A project has one writer at a time, so no entry appears later with a lower `n`. */
export const entriesAfter = (db: Db, n: number, limit: number): Promise<Entry[]> =>
  selectEntries(db, 'n > ? ORDER BY n LIMIT ?', n, limit);
