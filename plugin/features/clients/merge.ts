export const SERVER = 'task-orchestrator';

export interface Entry {
  command: string;
  args: string[];
  env: Record<string, string>;
}

/** The entry that the settings have already, or their text with ours inserted. */
export type Merged = { existing: unknown } | { text: string };
