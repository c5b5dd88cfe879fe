/** Texts are in characters, except `body` and `metadata`, which are in bytes. */
export const LIMITS = {
  title: 500,
  summary: 2000,
  name: 200,
  body: 256 * 1024,
  metadata: 100_000,
  entries: 1000,
  tags: 100,
  levels: 100,
  reply: 40_000,
  page: 100,
  searchHits: 1000,
} as const;

/** Node fires a longer timer at once. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;
