import type { ApprovalPoint, Config, Demands } from '../model/config.ts';
import type { Item, Role, Threshold } from '../model/item.ts';
import type { NoteFacts } from '../policy/notes.ts';
import type { Policy } from '../policy/policy.ts';
import type { Cause } from '../policy/route.ts';

/** What every gate is told. */
export interface Judged {
  item: Item;
  policy: Policy;
}

export interface Step {
  to: Role;
  cause: Cause;
  /** It is a `start`, a `complete` or their like, and not a way back, a pause or a cancellation. */
  forward: boolean;
}

export interface Voice {
  item: Item;
  /** A `taskorch` command line that runs as it stands. */
  command(...args: string[]): string;
}

/** An obstacle as a person is told it. */
export interface Hindrance {
  /**
   * `person`: only a person can lift it. `project`: the same, for all items at once. `failed`: a verdict went against
   * it. `waits`: for something else to move. `note`: writing that is due. `later`: it comes in the course of the work.
   */
  kind: 'person' | 'project' | 'failed' | 'waits' | 'note' | 'later';
  /** A phrase in lower case. */
  text: string;
  /** The arguments of the `taskorch` command that lifts it. */
  fix?: string;
  /** The other item that it is about. */
  about?: { id: string; title: string };
}

/** One line of an item's checklist, which shows every gate between the queue and done. */
export interface ChecklistLine {
  /** The role that it guards the way into. */
  before: Threshold;
  kind: 'note' | 'check' | 'approval' | 'item' | 'other';
  name: string;
  state: 'met' | 'open' | 'failed';
  detail?: string;
  /** The note's key, or the other item's id. */
  target?: string;
}

/** One thing that the config asks, by which two policies are compared so that an item can't shed it. */
export interface Demand {
  id: string;
  name: string;
  /** Greater where it is harder to meet. The default is 1. */
  strength?: number;
  /** Only for what is met by writing, which can be judged again once the item is done. */
  isMet?(facts: NoteFacts): boolean;
}

/** A schema, a trait, a flow or a whole policy. */
export type Demander = Pick<Demands, 'checks' | 'approval'> &
  Partial<Pick<Policy, 'notes' | 'resources' | 'summary' | 'schema'>> & { failFirst?: boolean };

/** An obstacle as a cascade's event names it. */
export interface WaitingOn {
  notes?: string[];
  checks?: string[];
  blockers?: string[];
  approval?: ApprovalPoint;
  resources?: string[];
  summary?: string;
  config?: string;
  changedTests?: string[];
  unlanded?: string[];
  workdir?: string;
  /** The scope of the run that will move it. */
  run?: string;
}

/** A false or missing one is left out. */
type Some<T> = (T | false | undefined | '')[];

/** `Needs` are the facts that it reads, which `gather` must supply. All of it is pure. */
export interface Gate<Id extends string, Needs, Obstacle> {
  /** As the history has it. It never changes. */
  id: Id;
  /** Nothing, if the step may be taken. */
  judge(facts: Judged & Needs, step: Step): Obstacle | false | undefined;
  /** What the call itself can do about it. Without this, it refuses. */
  remedy?(obstacle: Obstacle): 'run-checks' | 'ask-approval' | undefined;
  /** It refuses only once checks have run and a person has been asked, so that what they say is not hidden. */
  yields?: true;
  /** Its fields in a reply. */
  fields(obstacle: Obstacle): Record<string, unknown>;
  waitingOn?(obstacle: Obstacle): WaitingOn;
  /** Sentences that say what to do. */
  forAgent(obstacle: Obstacle, voice: Voice): Some<string>;
  forPerson(obstacle: Obstacle, item: Item): Some<Hindrance>;
  /** Its lines, met or not. Without this, it has lines only while it is in the way. */
  checklist?(facts: Judged & Needs): Some<ChecklistLine>;
  /** What a brief says of it before the work begins. */
  announce?(policy: Policy): Some<string>;
  demands?(source: Demander): Some<Demand>;
  /** What it asks of a whole project, so that the history shows when a config drops it. */
  projectDemands?(config: Config): Some<Demand>;
}

export const present = <T>(values: Some<T> = []): T[] => values.filter((value): value is T => Boolean(value));
