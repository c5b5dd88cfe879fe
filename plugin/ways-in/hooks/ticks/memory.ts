/** The ticks that the hook has tried and could not finish, and whose they are. */

import { readMeta, writeMeta } from '../../../store/sql/meta.ts';
import type { Origin } from '../../../tools/frame/identity.ts';
import type { Call } from '../../../work/call/call.ts';

const MOST = 10_000;

export interface Tick {
  itemId: string;
  /** The checkout in which it was ticked. */
  workdir: string;
  by: Origin;
  /** No box of its own was ticked: it is a parent that a tick has left waiting to close. */
  cascade?: true;
  /** A digest of what the agent was told. */
  said?: string;
  /** Its last try: the snapshot, the item's round, and whether a check failed. */
  last?: { tree?: string; round: number; failed: boolean };
}

export const recallTicks = (call: Call): Promise<Tick[]> =>
  call.read(async ({ db }) => JSON.parse((await readMeta(db, 'ticks')) ?? '[]'));

const keyOf = ({ itemId, workdir }: Tick): string => `${itemId} ${workdir}`;

/** Leaves alone what other hooks have stored meanwhile. */
export async function rememberTicks(call: Call, kept: Tick[], dropped: Tick[] = []): Promise<void> {
  if (kept.length + dropped.length === 0) return;
  const replaced = new Set([...kept, ...dropped].map(keyOf));
  await (await call.workspace.store()).write(async (db) => {
    const all: Tick[] = JSON.parse((await readMeta(db, 'ticks')) ?? '[]');
    const others = all.filter((tick) => !replaced.has(keyOf(tick)));
    await writeMeta(db, 'ticks', JSON.stringify([...others, ...kept].slice(-MOST)));
  });
}
