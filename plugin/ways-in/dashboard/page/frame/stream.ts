import { useEffect, useState } from 'preact/hooks';
import { ApiError, announceChange, send } from './api.ts';

export type Connection = 'connecting' | 'live' | 'lost';

const RETRY_MS = 1000;
/** The server sends something every 15 s, so a longer silence is a dead connection. */
const SILENCE_MS = 40_000;

let lastId: string | undefined;

function dispatch(event: string): void {
  for (const line of event.split('\n')) {
    if (line.startsWith('id: ')) lastId = line.slice(4);
    if (line.startsWith('data: ')) announceChange();
  }
}

/** EventSource can't send the session's header, so the stream is read with fetch. */
async function read(stop: AbortSignal, onLive: () => void): Promise<void> {
  const silence = new AbortController();
  const headers: Record<string, string> = lastId ? { 'Last-Event-ID': lastId } : {};
  const { body } = await send('/events', { headers, signal: AbortSignal.any([stop, silence.signal]) });
  if (!body) return;
  onLive();
  announceChange();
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

async function followEvents(stop: AbortSignal, report: (state: Connection) => void): Promise<void> {
  while (!stop.aborted) {
    await read(stop, () => report('live')).catch((error: unknown) => {
      // The store was replaced by one with a shorter history.
      if (error instanceof ApiError && error.status === 400) lastId = undefined;
    });
    if (stop.aborted) return;
    report('lost');
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

/** Follows the server's events for as long as the component is shown. */
export function useConnection(): Connection {
  const [connection, setConnection] = useState<Connection>('connecting');
  useEffect(() => {
    const stop = new AbortController();
    void followEvents(stop.signal, setConnection);
    return () => stop.abort();
  }, []);
  return connection;
}
