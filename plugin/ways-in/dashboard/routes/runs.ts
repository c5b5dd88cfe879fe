import { pathless } from '../../../features/report/pathless.ts';
import type { Leftover } from '../../../rules/model/run.ts';
import { shellWord } from '../../../rules/text/printable.ts';
import { clip } from '../../../rules/text/text.ts';
import { findItem, itemById } from '../../../store/items/items.ts';
import { name } from '../../../tools/frame/args.ts';
import type { Tx } from '../../../work/call/call.ts';
import { whyStuck } from '../../../work/standing/held-up.ts';
import { type RunStanding, runStandings } from '../../../work/standing/run-standing.ts';
import { dashboardRoute, type Exchange, type Route, readFor } from '../../http/exchange.ts';

const MOST = { runs: 5, listed: 5, title: 200, why: 400 };

export interface Leftovers {
  items: Leftover[];
  total: number;
}

export type ShownRun = Omit<RunStanding, 'blocked' | 'waiting'> & { blocked: Leftovers; waiting: Leftovers };

export interface RunsReply {
  now: number;
  runs: ShownRun[];
}

const titled = <T extends { title?: string }>(each: T): T => ({
  ...each,
  title: each.title && clip(each.title, MOST.title),
});

/** The runner's own words can name items under other roots, so a limited token gets the gates' words. */
async function leftovers(tx: Tx, list: Leftover[]): Promise<Leftovers> {
  const items: Leftover[] = [];
  for (const { why, fix, ...rest } of list.slice(0, MOST.listed)) {
    const said = tx.db.roots ? (await whyStuck(tx, await itemById(tx.db, rest.itemId))).join('; ') : why;
    items.push({ ...titled(rest), why: clip(pathless(said), MOST.why), fix: fix && pathless(fix).map(shellWord) });
  }
  return { items, total: list.length };
}

async function shown(tx: Tx, run: RunStanding): Promise<ShownRun> {
  return {
    ...titled(run),
    agent: pathless(run.agent),
    active: run.active.map(titled),
    blocked: await leftovers(tx, run.blocked),
    waiting: await leftovers(tx, run.waiting),
    stopReason: run.stopReason && !tx.db.roots ? clip(pathless(run.stopReason), MOST.why) : undefined,
    again: run.again?.map(shellWord),
  };
}

function runs(c: Exchange): Promise<RunsReply> {
  const root = c.req.query('root');
  return readFor(c, async (tx) => {
    const found = await runStandings(tx, root ? await findItem(tx.db, root) : undefined);
    const liveFirst = found.toSorted((a, b) => Number(b.state === 'running') - Number(a.state === 'running'));
    const listed: ShownRun[] = [];
    for (const run of liveFirst.slice(0, MOST.runs)) listed.push(await shown(tx, run));
    return { now: tx.db.now, runs: listed };
  });
}

export const RUNS_ROUTE: Route = dashboardRoute(
  '/runs',
  'Runs that are under way or have lately ended',
  { root: name.schema },
  runs,
);
