export interface Invocation {
  args: string[];
  flags: Record<string, string | boolean | undefined>;
}

/** What each file in `commands/` exports as `run`. It returns the exit code: 0, 1 (refused) or 2 (wrong call). */
export type Run = (invocation: Invocation) => Promise<number>;
