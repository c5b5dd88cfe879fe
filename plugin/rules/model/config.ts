/** The config as the rest of the product reads it: validated, with every default filled in. */

export type Phase = 'queue' | 'work' | 'review';
export type Lifecycle = 'auto' | 'manual' | 'auto-reopen' | 'permanent' | 'none';
export type ApprovalPoint = 'start' | 'finish';
/** How a finding about changed tests is answered. */
export type TestAnswer = 'explain' | 'review' | 'approve';
export type CascadeName = 'first_task_started' | 'all_tasks_complete' | 'all_features_complete' | 'child_reopened';

export interface NoteRule {
  key: string;
  role: Phase;
  required: boolean;
  description?: string;
  guidance?: string;
  /** Several are joined with commas. */
  skill?: string;
  maxLength?: number;
  minLength?: number;
  mustInclude?: string[];
  independent?: boolean;
  /** It must open with a pass. */
  verdict?: boolean;
  /** Only a root's own config asks for that, so writing this note still counts as work for the file's reviews. */
  independentByPush?: true;
  seat?: string;
  independentOf?: string[];
}

export interface Seat {
  name: string;
  phase: Phase;
  enters?: boolean;
  after?: string[];
  readsExclude?: string[];
}

/** `agent: null` says "no particular agent", and overrides one named further out. */
export interface Assignee {
  agent?: string | null;
  model?: string;
  effort?: string;
}

export interface Dispatch extends Assignee {
  seats?: Record<string, Assignee>;
}

export interface ResourceUse {
  key: string;
  mode: 'exclusive' | 'advisory';
  ttlSeconds?: number;
}

export interface SummaryLimits {
  minLength?: number;
  maxLength?: number;
}

/** What a schema and a trait can both ask of an item. */
export interface Demands {
  notes: NoteRule[];
  checks: string[];
  approval: ApprovalPoint[];
  seats: Seat[];
}

export interface Schema extends Demands {
  name: string;
  lifecycle: Lifecycle;
  defaultTraits: string[];
  /** Its change needs a test that fails without it. */
  failFirst?: boolean;
  summary?: SummaryLimits;
}

export interface Trait extends Demands {
  name: string;
  resources: ResourceUse[];
  dispatch: Partial<Record<Phase, Dispatch>>;
}

export interface Check {
  name: string;
  run: string;
  /** Relative to the work directory, normalised; `.` by default. */
  cwd: string;
  timeoutSeconds: number;
  /** `false`: a pass never stands in for a later run. */
  reuse?: boolean;
  /** Ignored files, and variables as `$NAME`, that the result rests on. */
  inputs?: string[];
  env?: Record<string, string>;
  /** How often a failed run is repeated. */
  retries?: number;
  /** The tests that it guards: globs, or `auto` for the files that the known runners use. */
  tests?: 'auto' | string[];
  /** Set where `tests` is. */
  changedTests?: TestAnswer;
}

export interface Flow {
  name: string;
  /** Lower case. */
  tags: string[];
  checks: string[];
  approval: ApprovalPoint[];
  confirm: boolean;
  everyItem: boolean;
}

export interface Resource {
  description?: string;
  defaultTtlSeconds: number;
  maxHolders: number;
}

export interface Verifier {
  type: 'noop' | 'jwks';
  jwksPath?: string;
  jwksUri?: string;
  oidcDiscovery?: string;
  issuer?: string;
  audience?: string;
  algorithms: string[];
  cacheTtlSeconds: number;
  requireSubMatch: boolean;
  staleOnError: boolean;
  maxTokenLifetimeSeconds: number;
  allowInsecureUrl: boolean;
  didAllowlist: string[];
  didPattern?: string;
  didStrictRelationship: boolean;
  didLooseKidMatch: boolean;
}

export interface Range {
  min?: number;
  max?: number;
}

/** Only what the file sets: each review rule has its own default. */
export interface QaThresholds {
  maxCodeRatio?: number;
  minDensity?: number;
  maxRedundancy?: number;
  descriptionLength?: Range;
  /** Tokens in a hand-back, by agent. */
  agents: Map<string, Range>;
}

export interface Config {
  /** Both `work_item_schemas` and `note_schemas`; the former wins a shared name. */
  schemas: Map<string, Schema>;
  traits: Map<string, Trait>;
  checks: Map<string, Check>;
  /** Agents for `taskorch run`, by name. Each is a command that needs trust; its own `name` is `runners.NAME`. */
  runners: Map<string, Check>;
  /** Prepares each new worktree of a run. It needs trust. */
  worktreeSetup?: Check;
  /** Always holds `default_flow` and the three built-in flows. */
  flows: Map<string, Flow>;
  confirmCascades: boolean;
  /** The landed gate is on. */
  landing: boolean;
  /** An item that starts under this config keeps its gates. */
  pinGates: boolean;
  /** Hooks that are turned off, by their command names, such as `auto-progress`. */
  hooksOff: Set<string>;
  onCascade: Partial<Record<CascadeName, string[]>>;
  resources: Map<string, Resource>;
  noteLimits: 'warn' | 'reject';
  /** By trigger, or `cascade`. Holds at least `start`, `complete`, `block` and `cancel`. */
  statusLabels: Map<string, string>;
  project: { rootId?: string; name?: string };
  retrospective: { mode: 'nudge' | 'dispatch' | 'off'; dispatchThreshold: number; cooldownMinutes: number };
  actors: {
    /** Every write must name its actor. */
    required: boolean;
    degradedModePolicy: 'accept-cached' | 'accept-self-reported' | 'reject';
    verifier: Verifier;
  };
  independence: 'off' | 'warn' | 'reject';
  /** Domain tag (lower case) to agent, in the file's order. */
  agents: Map<string, string>;
  budget: { starts?: number };
  qa: QaThresholds;
  /** The configs that were pushed for root items, by id. Only a transaction's config has them. */
  roots?: Map<string, Config>;
  /** The earlier config with this fingerprint, if it pins its gates. Only a transaction's config has it. */
  pinned?(fingerprint: string): Config | undefined;
}

export interface Problem {
  severity: 'error' | 'warning';
  line: number;
  column: number;
  message: string;
  fix: string;
}

export interface LoadedConfig {
  /** The file that was read, or the one to create. */
  file: string;
  exists: boolean;
  /** A short hash of the text; `none` without a file. */
  fingerprint: string;
  text?: string;
  /** Where the gates do not come from `file`: why, and the way out. */
  notice?: string;
  /** The file is missing, and this is the store's copy. */
  gone?: true;
  /** With `error` set this is the empty config, and nothing may move forward. */
  config: Config;
  problems: Problem[];
  /** The first few errors as `file:line:column: cause. Fix: ...`. */
  error?: string;
}
