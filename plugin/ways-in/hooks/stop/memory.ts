/** What has been said at earlier stops, so that nothing is said twice. */

import type { Db } from '../../../store/sql/db.ts';
import { readMeta, writeMeta } from '../../../store/sql/meta.ts';

const MOST = { said: 1000, sessions: 200 };

export interface Memory {
  /** Digests. */
  said: string[];
  /** By session, the history entry of the last finish that its person was told of. */
  finishes: [session: string, upTo: number][];
}

export const recall = async (db: Db): Promise<Memory> =>
  JSON.parse((await readMeta(db, 'stops')) ?? '{"said":[],"finishes":[]}');

export const toldUpTo = ({ finishes }: Memory, session: string): number => new Map(finishes).get(session) ?? 0;

export function remember(db: Db, memory: Memory, said: string[], session: string, upTo: number): Promise<void> {
  const others = memory.finishes.filter(([other]) => other !== session);
  const finishes = [...others, [session, Math.max(upTo, toldUpTo(memory, session))]].slice(-MOST.sessions);
  const all = [...new Set([...memory.said, ...said])].slice(-MOST.said);
  return writeMeta(db, 'stops', JSON.stringify({ said: all, finishes }));
}
