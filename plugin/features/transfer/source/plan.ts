/** What a reader makes of another tool's files. It need not obey our rules: the import repairs it, with warnings. */
import type { Actor } from '../../../rules/model/actor.ts';
import type { DependencyType, Item, Priority, Role, Threshold } from '../../../rules/model/item.ts';
import type { PlanFormat } from '../../../rules/plans/plan-file.ts';

export type Format = 'task-master' | 'beads' | 'backlog' | 'github' | 'task-orchestrator' | 'taskorch' | PlanFormat;

export interface Source {
  format: Format;
  path: string;
  /** Helps to choose among several. */
  about?: string;
}

export interface PlannedNote {
  key: string;
  role: 'queue' | 'work' | 'review';
  body: string;
  author?: Actor;
  createdAt?: number;
  modifiedAt?: number;
}

interface PlannedMove {
  from: string;
  to: string;
  trigger: string;
  summary?: string;
  at?: number;
  actor?: Actor;
}

export interface PlannedItem {
  /** Unique in the plan, and the same when the source is read again: a second import finds the item by it. */
  key: string;
  /** The id that it had, which becomes its alias. A container that we add has none. */
  sourceId?: string;
  /** Further names for it, such as `tag:id` where ids repeat. */
  aliases?: string[];
  /** Kept as its identity. */
  uuid?: string;
  parentKey?: string;
  title: string;
  description?: string;
  summary?: string;
  role: Role;
  previousRole?: Item['previousRole'];
  /** For a terminal item that was given up and not done. */
  cancelled?: boolean;
  /** For a terminal item that is a reference page, and was never work. */
  page?: boolean;
  statusLabel?: string;
  priority?: Priority;
  complexity?: number;
  type?: string;
  tags?: string[];
  traits?: string[];
  metadata?: Record<string, unknown>;
  properties?: Item['properties'];
  requiresVerification?: boolean;
  createdAt?: number;
  modifiedAt?: number;
  roleChangedAt?: number;
  notes?: PlannedNote[];
  moves?: PlannedMove[];
  /** What the source does not tell this time, so a second import leaves it: a field, `status`, `outcome`, `parent` or `blockers`. */
  unsaid?: string[];
}

export type Standing = Pick<PlannedItem, 'role' | 'previousRole' | 'cancelled' | 'statusLabel'>;

export interface PlannedLink {
  fromKey: string;
  toKey: string;
  type: DependencyType;
  unblockAt?: Threshold;
}

/** The configs that gave some items their gates in the source, as YAML. */
export interface PlannedGates {
  itemKeys: string[];
  /** Absent where the source keeps that one outside its database. */
  server?: string;
  root?: string;
  /** The items are pinned to these, which are no longer the newest. */
  pinned?: boolean;
  /** The schema that a pin gives them, whatever their type. */
  schema?: string;
}

export interface ImportPlan {
  format: Format;
  /** In any order; siblings keep theirs. */
  items: PlannedItem[];
  links: PlannedLink[];
  documents?: { rootKey: string; slug: string; body: string; status: 'pending' | 'adopted'; adopterKey?: string }[];
  /** The config of a root item, as YAML. */
  configs?: { rootKey: string; body: string }[];
  /** Only for a source that has gates of its own. */
  gates?: PlannedGates[];
  /** For a plan file that is imported by its path, which other plans may have had before it. */
  file?: { identity?: string };
  /** Records left out on purpose, such as tombstones. */
  skipped: number;
  warnings: string[];
}

export interface Report {
  format: Format;
  created: number;
  updated: number;
  unchanged: number;
  skipped: number;
  dependencies: number;
  warnings: string[];
}
