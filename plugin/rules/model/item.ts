import type { Actor } from './actor.ts';
import type { ApprovalPoint, CascadeName, Phase } from './config.ts';
import type { ItemState } from './state.ts';

export const PHASES = ['queue', 'work', 'review'] as const;
export const ROLES = [...PHASES, 'blocked', 'terminal'] as const;
export const PRIORITIES = ['high', 'medium', 'low'] as const;
export const THRESHOLDS = [...PHASES, 'terminal'] as const;
export const DEPENDENCY_TYPES = ['BLOCKS', 'IS_BLOCKED_BY', 'RELATES_TO'] as const;

export type Role = (typeof ROLES)[number];
export type Priority = (typeof PRIORITIES)[number];
export type Threshold = (typeof THRESHOLDS)[number];
export type DependencyType = (typeof DEPENDENCY_TYPES)[number];

/** `metadata` and `properties`, kept in the form in which they were last written. */
export type Freeform = string | Record<string, unknown>;

export interface Item {
  /** Order of creation, and the key of the text index. */
  n: number;
  id: string;
  uuid: string;
  parentId: string | null;
  /** The ancestors' ids, root first, each followed by a slash. */
  path: string;
  depth: number;
  title: string;
  description: string | null;
  summary: string;
  role: Role;
  previousRole: Phase | null;
  outcome: 'done' | 'cancelled' | null;
  statusLabel: string | null;
  priority: Priority;
  complexity: number | null;
  type: string | null;
  tags: string[];
  traits: string[];
  metadata: Freeform | null;
  properties: Freeform | null;
  requiresVerification: boolean;
  createdAt: number;
  modifiedAt: number;
  roleChangedAt: number;
  deletedAt: number | null;
  /** The cascade that was suggested for it and not yet applied. */
  pendingCascade: CascadeName | null;
  awaiting: ApprovalPoint | null;
  claimedBy: string | null;
  claimedAt: number | null;
  claimExpiresAt: number | null;
  state: ItemState;
  /** The store keeps these four current: live children, open ones, unmet blockers, ancestors that hold it. */
  children: number;
  openChildren: number;
  unmet: number;
  held: number;
}

export interface Note {
  n: number;
  id: string;
  itemId: string;
  key: string;
  role: Phase;
  body: string;
  author: Actor | null;
  /** The item's phase and round when the note was last written. */
  writtenIn: Threshold;
  round: number;
  createdAt: number;
  modifiedAt: number;
}

export interface Dependency {
  id: string;
  fromItemId: string;
  toItemId: string;
  type: DependencyType;
  unblockAt: Threshold | null;
  createdAt: number;
}

/** A reference page is no work. It rests in terminal, where nothing offers it or waits for it, and has no outcome. */
export const PAGE = { role: 'terminal', outcome: null, statusLabel: 'reference' } as const;
export const isPage = (item: Pick<Item, 'role' | 'outcome'>): boolean =>
  item.role === PAGE.role && item.outcome === PAGE.outcome;

/** How far an item has come. One that is on hold counts at the role it had. */
export const phaseOf = (item: Pick<Item, 'role' | 'previousRole'>): Threshold =>
  item.role === 'blocked' ? (item.previousRole ?? 'queue') : item.role;

export const rankOf = (phase: Threshold): number => THRESHOLDS.indexOf(phase);

export const hasReached = (item: Pick<Item, 'role' | 'previousRole'>, threshold: Threshold | null): boolean =>
  rankOf(phaseOf(item)) >= rankOf(threshold ?? 'terminal');

export const ancestorIds = (item: Pick<Item, 'path'>): string[] => item.path.split('/').slice(0, -1);

export const pathBelow = (item: Pick<Item, 'path' | 'id'>): string => `${item.path}${item.id}/`;

/** Who waits for whom, whichever way round the link was written. */
export function blockingEnds(
  link: Pick<Dependency, 'fromItemId' | 'toItemId' | 'type'>,
): { blocker: string; blocked: string } | undefined {
  if (link.type === 'RELATES_TO') return undefined;
  return link.type === 'BLOCKS'
    ? { blocker: link.fromItemId, blocked: link.toItemId }
    : { blocker: link.toItemId, blocked: link.fromItemId };
}

export const liveClaim = (item: Item, now: number): string | undefined =>
  item.claimedBy !== null && (item.claimExpiresAt ?? 0) > now ? item.claimedBy : undefined;
