export interface Concern {
  decision: 'deny' | 'ask';
  reason: string;
}

export const deny = (reason: string): Concern => ({ decision: 'deny', reason });
export const ask = (reason: string): Concern => ({ decision: 'ask', reason });

/** A path that a tool call would change. */
export interface Write {
  path: string;
  cwd: string;
  /** It is removed or moved, with all that it holds. */
  removes?: boolean;
}

export interface Effects {
  concerns: Concern[];
  writes: Write[];
}
