import type { Actor } from '../model/actor.ts';
import type { KeptFinding } from '../model/changed-tests.ts';
import type { ApprovalPoint, CascadeName, Phase } from '../model/config.ts';
import type { DependencyType, Item, Role, Threshold } from '../model/item.ts';
import type { RunStep } from '../model/run.ts';

export const ENTRY_KINDS = [
  'created',
  'updated',
  'deleted',
  'restored',
  'imported',
  'moved',
  'refused',
  'cascade',
  'note',
  'note-deleted',
  'note-renamed',
  'dependency',
  'dependency-removed',
  'check',
  'approved',
  'rejected',
  'override',
  'waived',
  'tests',
  'refill',
  'claimed',
  'released',
  'config',
  'root-config',
  'plan',
  'autopilot',
  'run',
  'hand-back',
  'token',
] as const;

export type EntryKind = (typeof ENTRY_KINDS)[number];

/** What a later review needs of a finish, since the config and the files will have moved on by then. */
export interface FinishFacts {
  schema?: string;
  gates?: string[];
  /** Those that it started with, and that the config no longer asked for. */
  lostGates?: string[];
  hasReview?: boolean;
  fingerprint?: string;
  filesChanged?: boolean;
  commit?: string;
  branch?: string;
  /** The `test-first` parent that it left its checks to. */
  deferredTo?: string;
}

/** Its roles and trigger are another tool's words where it is `imported`. */
interface Move extends FinishFacts {
  from: string;
  to: string;
  trigger: string;
  summary?: string;
  checks?: string[];
  consumedCredentials?: string[];
  /** When each lease that it took expires, by resource. */
  leasedUntil?: Record<string, string>;
  imported?: string;
}

type Link = { fromItemId: string; toItemId: string; type: DependencyType; unblockAt?: Threshold; blocker?: string };

/**
 * What an entry of each kind tells its readers. Entries are never rewritten, so a field that is added here is optional.
 * schemas/export.schema.json holds an imported entry to the same shapes.
 */
export interface Details {
  created: { title: string; parentId?: string; type?: string; tags?: string[]; traits?: string[] };
  updated: { before: Partial<Item>; after: Partial<Item> };
  deleted: { title: string; with?: string };
  restored: { title: string };
  imported: {
    format: string;
    origin: string;
    sourceId?: string;
    role?: Role;
    changed?: string[];
    key: string;
    seen?: Record<string, string | undefined>;
  };
  moved: Move;
  refused: { trigger?: string; gates: string[]; notes?: string[]; checks?: string[]; change?: string };
  cascade: { event: CascadeName; to: string; automatic: boolean; applied: boolean; reason: string; waitingOn?: object };
  note: { key: string; role: Phase; length: number; appended?: boolean; previousBody?: string };
  'note-deleted': { key: string; role: Phase; previousBody: string };
  'note-renamed': { from: string; to: string };
  dependency: Link;
  'dependency-removed': Link;
  check: {
    name: string;
    command: string;
    status: 'passed' | 'failed' | 'timeout';
    exitCode?: number;
    durationMs: number;
    commit?: string;
    fingerprint?: string;
    snapshot?: string;
    workdir?: string;
    branch?: string;
    attestedBy?: string;
    reused?: boolean;
    flaky?: boolean;
    output?: string;
  };
  approved: { point: ApprovalPoint };
  rejected: { point: ApprovalPoint | 'commands'; reason: string; checks?: string[] };
  override: { change?: string; by: string; reason?: string; used?: boolean };
  tests: { findings: KeptFinding[]; remark?: string };
  waived: { gate: string; by: string; reason: string; items?: string[] };
  refill: { starts?: number; used?: number };
  claimed: { ttlSeconds: number; takenFrom?: string };
  released: { holder?: string; resources?: string[]; byPerson?: boolean; runBranch?: string };
  config: { previous?: string; next?: string; change?: string; dropped?: string[]; doneBefore?: string };
  'root-config': { fingerprint: string; previous?: string; body: string; removed?: boolean };
  plan: { slug: string; status: 'pending' | 'adopted'; previousBody?: string };
  autopilot: { step: string; [fact: string]: unknown };
  run: RunStep;
  'hand-back': { agent: string; tokens: number; min?: number; max: number; filesChanged?: boolean };
  token: { change: string; tokenId: string; name: string; scope: string; roots?: string[]; expiresAt?: number };
}

/** An entry that has no place in the history yet. `config` is the config's fingerprint. */
export type NewEntry<K extends EntryKind = EntryKind> = {
  [P in K]: { at: number; itemId: string | null; kind: P; actor: Actor | null; config: string; detail: Details[P] };
}[K];

export type Entry<K extends EntryKind = EntryKind> = NewEntry<K> & { n: number };

export const entriesOfKind = <K extends EntryKind>(all: Entry[], ...kinds: K[]): Entry<K>[] =>
  all.filter((entry): entry is Entry & Entry<K> => kinds.some((kind) => kind === entry.kind));
