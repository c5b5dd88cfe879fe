/** What the runner knows of any agent: how it is started, and how its output is read. */

import type { AgentEnding, AgentRole } from '../../../../rules/model/run.ts';

/** What a command line may depend on. No text of an item is among it. */
export interface Job {
  role: AgentRole;
  /** The project's folder in the item's worktree. */
  workdir: string;
  /** The shell commands that it may run, each with any further arguments. */
  commands: string[];
  /** In US dollars. */
  maxCost?: number;
  /** The agent's environment. */
  env: NodeJS.ProcessEnv;
  /** The path that a file with this text has, outside the worktree, once the agent starts. */
  file(name: string, text: string): string;
}

export interface Launch {
  /** A line for the system's shell. */
  line: string;
  env?: Record<string, string>;
  /** What must be done on disk before it starts. */
  prepare?(): void;
  /** What asks it to stop, if not SIGTERM. */
  stopSignal?: 'SIGINT';
}

export interface Denial {
  command: string;
  howToAllow: string;
}

/** What an agent's output tells. */
export interface Account {
  /** In US dollars. */
  cost?: number;
  tokens?: number;
  denied: Denial[];
  /** Its last words. */
  said?: string;
  /** What kept it from working, through no fault of the task. */
  obstacle?: Extract<AgentEnding, 'rate-limited' | 'signed-out' | 'not-started'>;
  /** The host's own words for an error. */
  error?: string;
  retryAfterMs?: number;
  /** It stopped itself at the cost that it was allowed. */
  isSpent?: boolean;
}

export interface Exit {
  /** Absent if a signal ended it. */
  code?: number;
  /** The last part of each stream. */
  stdout: string;
  stderr: string;
}

export interface Reader {
  /** Each line of its standard output that is a JSON object. */
  event?(event: Record<string, unknown>): void;
  /** Each piece of its standard error. */
  complaint?(text: string): void;
  finish(exit: Exit): Account;
}

export interface Agent {
  name: string;
  /** False if it is known to report none. A command of the user's may or may not. */
  reportsCost: boolean;
  /** For a dry run. */
  commandLine(): string;
  launch(job: Job): Launch;
  reader(): Reader;
  /** What a person does when it is not signed in. */
  signIn?: string;
}

/** An agent's program, whose name is also its command. */
export type AgentHost = Omit<Agent, 'commandLine'>;

/** An amount of US dollars as an agent is told it: rounded down, but never to nothing. */
export const offered = (amount: number): string => (Math.max(1, Math.floor(amount * 1e4 + 1e-6)) / 1e4).toFixed(4);
