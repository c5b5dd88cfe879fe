import { setTimeout as sleep } from 'node:timers/promises';
import { trace } from '../../project/trace.ts';
import type { Entry } from '../../rules/history/entry.ts';
import { ROLES } from '../../rules/model/item.ts';
import { invalid, messageOf } from '../../rules/text/fault.ts';
import { clip } from '../../rules/text/text.ts';
import { entriesAfter, latestEntry } from '../../store/history/feed.ts';
import { visibleTo } from '../../store/sql/reach.ts';
import { entryView } from '../../tools/views/history.ts';
import { authenticate } from '../../work/access/tokens.ts';
import { Call, type Tx } from '../../work/call/call.ts';
import type { Exchange } from './exchange.ts';
import { shed } from './rate.ts';

const PAGE = 200;
const HEARTBEAT_MS = 15_000;
/** Commits that come this close together are read as one page. */
const GATHER_MS = 25;
const LONGEST_EVENT = 8000;
const STREAMS_PER_TOKEN = 100;

const openStreams = new Map<string, number>();

/** An entry's details can name items under other roots, so a limited token gets only the roles of a move. */
function eventOf(entry: Entry, limited: boolean): string {
  const roles = Object.fromEntries(
    Object.entries(entry.detail).filter(
      ([key, value]) => /^(from|to)/.test(key) && ROLES.some((role) => role === value),
    ),
  );
  const whole = limited ? undefined : JSON.stringify(entryView(entry));
  const brief = () => JSON.stringify({ ...entryView({ ...entry, detail: roles }), partial: true });
  return `id: ${entry.n}\ndata: ${whole && whole.length <= LONGEST_EVENT ? whole : brief()}\n\n`;
}

async function pageAfter(tx: Tx, n: number): Promise<{ text: string; last: number; full: boolean }> {
  const limited = tx.call.caller.grant?.roots !== undefined;
  const page = await entriesAfter(tx.db, n, PAGE);
  let text = '';
  for (const entry of page) {
    if (!limited || (await visibleTo(tx.db, entry.itemId))) text += eventOf(entry, limited);
  }
  return { text, last: page.at(-1)?.n ?? n, full: page.length === PAGE };
}

/** Reads the store only when the client has taken the last page, so a slow one holds no more than that. */
async function* follow(c: Exchange, call: Call, from: number, ended: AbortSignal): AsyncGenerator<string> {
  const { workspace, secret } = c.var;
  let changed = false;
  let wake = (): void => undefined;
  const notice = (): void => {
    changed = true;
    wake();
  };
  yield `retry: 1000\nid: ${from}\n\n`;
  const store = await workspace.store();
  if (ended.aborted) return;
  ended.addEventListener('abort', store.watch(notice));
  ended.addEventListener('abort', notice);
  let sentAt = performance.now();
  // A store that was replaced is no longer the one watched. The client reconnects to the new one.
  for (let cursor = from; !ended.aborted && (await workspace.store()) === store; ) {
    changed = false;
    const { text, last, full } = await call.read((tx) => pageAfter(tx, cursor));
    // After the read, so that nothing written since a revocation goes out.
    if (!(await authenticate(workspace, secret))) return;
    cursor = last;
    if (text || performance.now() - sentAt >= HEARTBEAT_MS) {
      yield text || ': heartbeat\n\n';
      sentAt = performance.now();
    }
    if (!full && !changed) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, HEARTBEAT_MS - (performance.now() - sentAt));
        wake = () => {
          clearTimeout(timer);
          resolve();
        };
      });
    }
    await sleep(full ? 0 : GATHER_MS);
  }
}

async function startOf(c: Exchange, call: Call): Promise<number> {
  const given = c.req.header('last-event-id') || c.req.query('after');
  const latest = await call.read(({ db }) => latestEntry(db));
  if (given === undefined) return latest;
  if (/^\d{1,15}$/.test(given) && Number(given) <= latest) return Number(given);
  throw invalid(`No event has the id "${clip(given, 40)}". Give 0 for all history, or none to start from now.`);
}

export async function serveEvents(c: Exchange): Promise<Response> {
  const { workspace, channel, secret, stopping } = c.var;
  const call = await Call.begin(workspace, channel);
  const from = await startOf(c, call);
  const headers = { 'Content-Type': 'text/event-stream', 'X-Accel-Buffering': 'no' };
  const gone = c.req.raw.signal;
  // Nobody would read or cancel such a stream, so it would be counted for ever.
  if (c.req.method === 'HEAD' || gone.aborted || stopping.aborted) return c.body(null, 200, headers);
  const open = openStreams.get(secret) ?? 0;
  if (open >= STREAMS_PER_TOKEN) return shed(c, `This token has ${open} event streams open. Close one first.`);
  openStreams.set(secret, open + 1);
  const ending = new AbortController();
  const end = (): void => ending.abort();
  for (const signal of [gone, stopping]) signal.addEventListener('abort', end, { signal: ending.signal });
  ending.signal.addEventListener('abort', () => openStreams.set(secret, (openStreams.get(secret) ?? 1) - 1));
  const events = follow(c, call, from, ending.signal);
  const body = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const next = await events.next().catch((error: unknown) => trace(`events ended: ${messageOf(error)}`));
      if (next && !next.done) return controller.enqueue(Buffer.from(next.value));
      end();
      controller.close();
    },
    cancel: end,
  });
  return c.body(body, 200, headers);
}
