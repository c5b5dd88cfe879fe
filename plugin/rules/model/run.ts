/** An unattended run, as the store keeps it and as every view reads it. */

/** What an agent is started for: the notes that a start needs, the work, or its review. */
export type AgentRole = 'queue' | 'work' | 'review';

/** An agent that a run has started, and the one item that it is for. */
export interface RunAgent {
  actorId: string;
  itemId: string;
  role: AgentRole;
}

export type StopCause =
  | 'max-items'
  | 'max-minutes'
  | 'max-cost'
  /** `budget.starts` of the config. */
  | 'budget'
  | 'interrupted'
  /** It can't start, is not signed in, or stays rate-limited. */
  | 'agent'
  /** A fresh worktree can't be set up, or can't run the checks. */
  | 'setup'
  | 'error';

/** One item that is being worked on now. */
export interface Activity {
  itemId: string;
  title: string;
  phase: 'setup' | 'planning' | 'working' | 'checking' | 'reviewing' | 'merging' | 'rate-limited';
  attempt: number;
  /** When the item was taken up. */
  since: number;
  /** In US dollars, where the agent reports it. */
  cost?: number;
}

/** An item that the run could not finish. */
export interface Leftover {
  itemId: string;
  title: string;
  why: string;
  /** The arguments of the `taskorch` command that lets it go on. */
  fix?: string[];
  /** Where its work is kept. */
  branch?: string;
}

export interface RunRecord {
  /** The item whose tree it works through, or `all`. */
  scope: string;
  branch: string;
  /** The commit that its branch was made from, and the branch that was checked out then. */
  base: string;
  baseBranch?: string;
  /** Where the runner has its branch, for as long as an agent may have moved that unnoticed. */
  tip?: string;
  /** For the scope `all`: the top-level items that were open in any of its sittings. */
  roots?: string[];
  agent: string;
  /** Absent once it has ended. A runner that was killed leaves it behind, so ask whether that process lives. */
  owner?: { token: string; pid: number; host: string; startedAt?: string; seenAt: number };
  startedAt: number;
  endedAt?: number;
  /** Of all its sittings. */
  cost?: number;
  /** Counts items with no children, as progress does everywhere. */
  progress: { done: number; total: number };
  active: Activity[];
  blocked: Leftover[];
  waiting: Leftover[];
  stoppedBy?: StopCause;
  /** The cause in words, with its fix. */
  stopReason?: string;
  /** The flags that it was last started with, for the command that resumes it. */
  flags?: string[];
}

/** A run's hold on an item, from when it takes the item up until that is done, cancelled or released by a person. */
export interface RunHold {
  scope: string;
  /** The item's own branch. */
  branch: string;
  /** The branch that it merges into: the run's, or that of a `test-first` parent. */
  target: string;
  /** The commit of `target` that its work stands on. */
  fork: string;
  attempts: number;
  /** How many of them changed nothing. */
  idleAttempts: number;
  /** An attempt has ended with work that the gates may judge, and whether that is in its files. */
  worked?: 'in files' | 'elsewhere';
  /** One of its workers has written a note or its summary. */
  wrote?: true;
  /** Why a worker must go on with it. */
  refusal?: string;
  /** The same in a person's words, where they differ. */
  cause?: string;
  /** What the last attempts did. */
  tried?: string[];
  /** Its files, notes and summary before an attempt that was cut short, whose work the next one inherits. */
  before?: { files: string; notes: string; summary?: string };
  /** The files in which a catch-up has left conflict markers. */
  conflicts?: string[];
  /** Its files when the reviewer that runs now began. */
  reviewing?: string;
  /** By key, when the runner's own reviewer wrote each note. */
  reviewed?: Record<string, number>;
  /** The time of the last rejection that a worker was told of. */
  rejectedAt?: number;
  /** The commit that is about to become `target`. */
  merging?: string;
  /** What finds the processes of the agent that runs now. */
  agent?: unknown;
}

/** What the history keeps of a run. Entries of a whole run are on its scope's item, or on none. */
export type RunStep =
  | { step: 'started'; branch: string; agent: string; base: string }
  | {
      step: 'attempt';
      role: AgentRole;
      /** Absent where it spent no attempt. */
      attempt?: number;
      ending: AgentEnding;
      durationMs: number;
      cost?: number;
      tokens?: number;
      /** Why the gates did not pass after it. */
      refusal?: string;
      denied?: string[];
      /** The file's name in the run's folder of transcripts. */
      transcript?: string;
    }
  /** Its agent asked to finish it, and every gate that an agent can meet had passed. */
  | { step: 'requested'; summary?: string }
  | { step: 'sent back'; reason: string }
  /** `tasks` are those under a `test-first` parent, which merged with it. */
  | { step: 'merged'; branch: string; commit: string; tasks?: string[] }
  | { step: 'ended'; branch: string; stoppedBy?: StopCause; reason?: string; cost?: number };

/** Only the first three spend an attempt. `out-of-money`: it has spent its share of `--max-cost`. */
export type AgentEnding =
  'exited' | 'crashed' | 'timed-out' | 'cancelled' | 'out-of-money' | 'rate-limited' | 'signed-out' | 'not-started';

/** Something that happened, for a screen or a pipe. `text` is one sentence, and may hold users' text. */
export interface RunEvent {
  at: number;
  kind: 'info' | 'warning' | 'started' | 'refused' | 'merged' | 'done' | 'blocked' | 'waiting' | 'stopped';
  itemId?: string;
  text: string;
}

/** Whoever shows a run as it goes. */
export interface RunWatcher {
  event(event: RunEvent): void;
  /** Called whenever the record has changed. */
  update(record: RunRecord): void;
}

/** The arguments of the command that goes on with a run. */
export const runAgain = ({ scope, flags = [] }: Pick<RunRecord, 'scope' | 'flags'>): string[] => [
  'run',
  ...(scope === 'all' ? [] : [scope]),
  ...flags,
];
