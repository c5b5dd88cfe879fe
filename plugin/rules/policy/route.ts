import type { Config } from '../model/config.ts';
import { type Item, phaseOf, type Role } from '../model/item.ts';
import type { Policy } from './policy.ts';
import { afterWork } from './policy.ts';

export const TRIGGERS = [
  'start',
  'complete',
  'rework',
  'requeue',
  'block',
  'hold',
  'resume',
  'cancel',
  'reopen',
] as const;
export type Trigger = (typeof TRIGGERS)[number];

/** A move's cause: a trigger, a cascade, or a role that a write asked for outright. */
export type Cause = Trigger | 'cascade' | 'set';

const FROM: Record<Trigger, Role[]> = {
  start: ['queue', 'work', 'review'],
  complete: ['queue', 'work', 'review'],
  rework: ['review'],
  requeue: ['work'],
  block: ['queue', 'work', 'review'],
  hold: ['queue', 'work', 'review'],
  resume: ['blocked'],
  cancel: ['queue', 'work', 'review', 'blocked'],
  reopen: ['terminal'],
};

export const triggersFrom = (role: Role): Trigger[] => TRIGGERS.filter((trigger) => FROM[trigger].includes(role));

export const applies = (cause: Cause, role: Role): boolean =>
  cause === 'cascade' || cause === 'set' || FROM[cause].includes(role);

/** Where a trigger leads, gates aside; nowhere if it does not apply to the item's role. */
export function destination(item: Item, policy: Policy, trigger: Trigger): Role | undefined {
  if (!applies(trigger, item.role)) return undefined;
  switch (trigger) {
    case 'start':
      if (item.role === 'queue') return 'work';
      return item.role === 'work' ? afterWork(policy) : 'terminal';
    case 'complete':
    case 'cancel':
      return 'terminal';
    case 'rework':
      return 'work';
    case 'requeue':
    case 'reopen':
      return 'queue';
    case 'block':
    case 'hold':
      return 'blocked';
    case 'resume':
      return phaseOf(item);
  }
}

export function statusLabelFor({ statusLabels }: Config, cause: Cause, to: Role): string | null {
  if (to === 'terminal') {
    const own = cause === 'cancel' || cause === 'cascade' ? statusLabels.get(cause) : undefined;
    return own ?? statusLabels.get('complete') ?? null;
  }
  const usual = to === 'blocked' ? 'block' : to === 'queue' ? undefined : 'start';
  return (cause === 'cascade' ? undefined : statusLabels.get(cause)) ?? (usual && statusLabels.get(usual)) ?? null;
}
