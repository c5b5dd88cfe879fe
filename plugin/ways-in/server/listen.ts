import { once, setMaxListeners } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { conflict, messageOf } from '../../rules/text/fault.ts';
import type { Workspace } from '../../work/call/workspace.ts';
import { createApp, type Rules } from './app.ts';

/** Longer than a proxy's usual minute, so that it never reuses a connection that we are closing. */
const KEEP_ALIVE_MS = 65_000;
const SWEEP_MS = 25;

interface Listening {
  port: number;
  /** Takes no new connection, ends the event streams, and waits for the calls in flight. */
  drain(): Promise<void>;
  /** Closes every connection, which cancels its call. */
  cut(): void;
}

export async function listen(workspace: Workspace, host: string, port: number, rules: Rules): Promise<Listening> {
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const underWay = new Set<Promise<unknown>>();
  const track = <T>(work: Promise<T>): Promise<T> => {
    underWay.add(work);
    return work.finally(() => underWay.delete(work));
  };
  const respond = getRequestListener(createApp({ workspace, stopping: stopping.signal, track }, rules).fetch);
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, (request, response) => {
    // A busy client would otherwise keep its connection, and the server, alive.
    if (stopping.signal.aborted) response.setHeader('Connection', 'close');
    respond(request, response);
  });
  try {
    await once(server.listen({ host, port, backlog: 4096 }), 'listening');
  } catch (error) {
    throw conflict(`Can't listen on ${host}, port ${port} (${messageOf(error)}). Choose another --port or --host.`);
  }
  return {
    port: (server.address() as AddressInfo).port,
    async drain() {
      stopping.abort();
      const sweep = setInterval(() => server.closeIdleConnections(), SWEEP_MS);
      await new Promise((resolve) => server.close(resolve));
      clearInterval(sweep);
      await Promise.allSettled(underWay);
    },
    cut: () => server.closeAllConnections(),
  };
}
