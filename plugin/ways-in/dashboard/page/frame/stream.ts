import { ApiError, send } from './api.ts';

/** A history entry, as the event stream gives it. */
interface LiveEntry {
  kind: string;
  itemId?: string;
  [field: string]: unknown;
}

export type Connection = 'connecting' | 'live' | 'lost';

export const entryListeners = new Set<(entry: LiveEntry) => void>();
export const connectionListeners = new Set<(state: Connection) => void>();

const RETRY_MS = 1000;
/** The server sends something every 15 s, so a longer silence is a dead connection. */
const SILENCE_MS = 40_000;

let lastId: string | undefined;

function announce(state: Connection): void {
  for (const listener of connectionListeners) listener(state);
}

function dispatch(event: string): void {
  for (const line of event.split('\n')) {
    if (line.startsWith('id: ')) lastId = line.slice(4);
    if (!line.startsWith('data: ')) continue;
    const entry: LiveEntry = JSON.parse(line.slice(6));
    for (const listener of entryListeners) listener(entry);
  }
}

/** EventSource can't send the session's header, so the stream is read with fetch. */
async function read(stop: AbortSignal): Promise<void> {
  const silence = new AbortController();
  const headers: Record<string, string> = lastId ? { 'Last-Event-ID': lastId } : {};
  const { body } = await send('/events', { headers, signal: AbortSignal.any([stop, silence.signal]) });
  if (!body) return;
  announce('live');
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ''; ; ) {
    const timer = setTimeout(() => silence.abort(), SILENCE_MS);
    const { value, done } = await reader.read().finally(() => clearTimeout(timer));
    if (done) return;
    const events = (rest + value).split('\n\n');
    rest = events.pop() ?? '';
    events.forEach(dispatch);
  }
}

export async function followEvents(stop: AbortSignal): Promise<void> {
  while (!stop.aborted) {
    await read(stop).catch((error: unknown) => {
      // The store was replaced by one with a shorter history.
      if (error instanceof ApiError && error.status === 400) lastId = undefined;
    });
    if (stop.aborted) return;
    announce('lost');
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}
