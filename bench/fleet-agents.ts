import { randomUUID } from 'node:crypto';
import { Agent, type IncomingMessage, request } from 'node:http';
import { json } from 'node:stream/consumers';

export interface Seat {
  url: string;
  token: string;
  name: string;
}

/** Times are in milliseconds. */
export interface Measures {
  claims: number[];
  moves: number[];
  errors: string[];
}

type Claimed = { claimResults: [{ outcome: string; itemId: string }] };
type Moved = { results: [{ applied: boolean; error?: string }] };

const connections = new Agent({ keepAlive: true });

/** Calls a tool, and throws on any error. Nothing is retried, so that every error is counted. */
export async function post<Reply>({ url, token }: Seat, tool: string, args: object): Promise<Reply> {
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
  const options = { method: 'POST', headers, agent: connections, signal: AbortSignal.timeout(120_000) };
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    request(`${url}/api/v1/tools/${tool}`, options, resolve).on('error', reject).end(JSON.stringify(args));
  });
  const reply = await json(response);
  if (response.statusCode !== 200) throw new Error(`${tool}: ${response.statusCode} ${JSON.stringify(reply)}`);
  return reply as Reply;
}

/** An agent that takes no time to think: it claims, starts and completes items until none is left. */
export async function work(seat: Seat, { claims, moves, errors }: Measures): Promise<void> {
  const timed = async <Reply>(times: number[], tool: string, args: object): Promise<Reply> => {
    const began = performance.now();
    const reply = await post<Reply>(seat, tool, { ...args, actor: { id: seat.name }, requestId: randomUUID() });
    times.push(performance.now() - began);
    return reply;
  };
  try {
    for (;;) {
      const { claimResults } = await timed<Claimed>(claims, 'claim_item', { claims: [{ selector: { tags: 'task' } }] });
      const [{ outcome, itemId }] = claimResults;
      if (outcome === 'no_match') return;
      if (outcome !== 'success') throw new Error(`claim_item: ${outcome}`);
      for (const trigger of ['start', 'complete']) {
        const { results } = await timed<Moved>(moves, 'advance_item', { itemId, trigger });
        if (!results[0].applied) throw new Error(`advance_item: ${results[0].error}`);
      }
    }
  } catch (error) {
    errors.push(String(error));
  }
}
