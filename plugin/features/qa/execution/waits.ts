/** Rules on work that went on before its blocker had come far enough. */

import type { Details, Entry } from '../../../rules/history/entry.ts';
import { entriesOfKind } from '../../../rules/history/entry.ts';
import { THRESHOLDS } from '../../../rules/model/item.ts';
import type { Finding } from '../finding.ts';
import type { Trail, Trails } from './trail.ts';

type Link = Entry<'dependency' | 'dependency-removed'>;

const rank = (role: string): number => (THRESHOLDS as readonly string[]).indexOf(role);

const goesOn = ({ from, to, trigger }: Details['moved']): boolean =>
  trigger !== 'cancel' && from !== 'blocked' && rank(to) > rank(from);

/** Where a blocker stood before entry `n`. */
function standing(history: Entry[], link: Link, n: number): 'met' | 'cancelled' | 'deleted' | 'open' {
  const before = history.filter((entry) => entry.n < n);
  const moves = entriesOfKind(before, 'moved');
  const needed = rank(link.detail.unblockAt ?? 'terminal');
  if (moves.some(({ detail }) => detail.trigger !== 'cancel' && rank(detail.to) >= needed)) return 'met';
  if (moves.at(-1)?.detail.trigger === 'cancel') return 'cancelled';
  return before.at(-1)?.kind === 'deleted' ? 'deleted' : 'open';
}

const cancelled = (blocker: string): Finding => ({
  rule: 'cancelled-blocker',
  severity: 'WARN',
  found: `Went on because ${blocker} was cancelled`,
  expected: 'Its blocker done first',
  fix: `Check that it needs nothing from ${blocker}`,
});

const removed = (blocker: string, how: string): Finding => ({
  rule: 'dependency-removed',
  severity: 'WARN',
  found: `Went on after ${how} while ${blocker} was unfinished`,
  expected: 'Its blocker done first',
  fix: `Check that it needs nothing from ${blocker}`,
});

export function waits({ entries }: Trail, { blockers }: Trails): Finding[] {
  const links = new Map<string, Link>();
  const found = new Map<string, Finding>();
  for (const entry of entriesOfKind(entries, 'moved', 'dependency', 'dependency-removed')) {
    if (entry.kind !== 'moved' && entry.detail.blocker) links.set(entry.detail.blocker, entry);
    if (entry.kind !== 'moved' || !goesOn(entry.detail)) continue;
    for (const [blocker, link] of links) {
      const stood = standing(blockers.get(blocker) ?? [], link, entry.n);
      const live = link.kind === 'dependency';
      if (live && stood === 'cancelled') found.set(blocker, cancelled(blocker));
      if (live && stood === 'deleted') found.set(blocker, removed(blocker, 'its blocker was deleted'));
      if (!live && (stood === 'open' || stood === 'deleted'))
        found.set(blocker, removed(blocker, 'the link was removed'));
      if (!live || stood !== 'open') links.delete(blocker);
    }
  }
  return [...found.values()];
}
