import { randomUUID } from 'node:crypto';
import { Agent, request } from 'node:http';
import { json } from 'node:stream/consumers';

/** @typedef {{url: string, token: string, name: string}} Seat */
/** @typedef {{claims: number[], moves: number[], errors: string[]}} Measures Times are in milliseconds. */

const connections = new Agent({ keepAlive: true });

/**
 * Calls a tool, and throws on any error. Nothing is retried, so that every error is counted.
 * @param {Seat} seat
 * @param {string} tool
 * @param {object} args
 */
export async function post({ url, token }, tool, args) {
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
  const options = { method: 'POST', headers, agent: connections, signal: AbortSignal.timeout(120_000) };
  /** @type {import('node:http').IncomingMessage} */
  const response = await new Promise((resolve, reject) => {
    request(`${url}/api/v1/tools/${tool}`, options, resolve).on('error', reject).end(JSON.stringify(args));
  });
  const reply = await json(response);
  if (response.statusCode !== 200) throw new Error(`${tool}: ${response.statusCode} ${JSON.stringify(reply)}`);
  return reply;
}

/**
 * An agent that takes no time to think: it claims, starts and completes items until none is left.
 * @param {Seat} seat
 * @param {Measures} measures
 */
export async function work(seat, { claims, moves, errors }) {
  /** @type {(times: number[], tool: string, args: object) => Promise<unknown>} */
  const timed = async (times, tool, args) => {
    const began = performance.now();
    const reply = await post(seat, tool, { ...args, actor: { id: seat.name }, requestId: randomUUID() });
    times.push(performance.now() - began);
    return reply;
  };
  try {
    for (;;) {
      const { claimResults } = /** @type {{claimResults: [{outcome: string, itemId: string}]}} */ (
        await timed(claims, 'claim_item', { claims: [{ selector: { tags: 'task' } }] })
      );
      const [{ outcome, itemId }] = claimResults;
      if (outcome === 'no_match') return;
      if (outcome !== 'success') throw new Error(`claim_item: ${outcome}`);
      for (const trigger of ['start', 'complete']) {
        const { results } = /** @type {{results: [{applied: boolean, error?: string}]}} */ (
          await timed(moves, 'advance_item', { itemId, trigger })
        );
        if (!results[0].applied) throw new Error(`advance_item: ${results[0].error}`);
      }
    }
  } catch (error) {
    errors.push(String(error));
  }
}
