import type { Account } from './agent.ts';

/** What the HTTP status of a model's API means for a run. A server that is down is waited for like one that is busy. */
export function obstacleOf(status: number | undefined): Account['obstacle'] {
  if (status === 401 || status === 402 || status === 403) return 'signed-out';
  // No such model, or no such address.
  if (status === 404) return 'not-started';
  return status === 429 || (status ?? 0) >= 500 ? 'rate-limited' : undefined;
}
