export interface RunOptions {
  /** The item whose tree is worked through. */
  ref?: string;
  agent?: string;
  agentCommand?: string;
  parallel: number;
  maxAttempts: number;
  maxItems?: number;
  maxMinutes?: number;
  /** In US dollars. */
  maxCost?: number;
  itemMinutes: number;
  pr?: boolean;
  /** The flags that gave these options. */
  flags?: string[];
  /** The first wait for a rate-limited agent that names none. */
  firstRetryMs: number;
}

export const USUAL = { parallel: 1, maxAttempts: 3, itemMinutes: 120, firstRetryMs: 5000 };

export const MINUTE_MS = 60_000;
