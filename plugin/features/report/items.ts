/** What stands behind each item: its checks, reviews and approvals, and what it took. */

import type { Entry } from '../../rules/history/entry.ts';
import type { Item } from '../../rules/model/item.ts';
import { approvalOf, deferredTo, roundOf } from '../../rules/model/state.ts';
import { planIdOf } from '../../rules/plans/plan-id.ts';
import { verdictIn } from '../../rules/policy/verdict.ts';
import type { Trail } from '../qa/execution/trail.ts';
import type { BranchFacts } from './branch.ts';
import type { Scope } from './scope.ts';
import type { Effort, ReportedItem } from './shape.ts';

export function totalOf(parts: Effort[]): Effort {
  const sum = (key: keyof Effort): number | undefined =>
    parts.some((part) => part[key] !== undefined)
      ? Math.round(parts.reduce((total, part) => total + (part[key] ?? 0), 0) * 1e6) / 1e6
      : undefined;
  return { attempts: sum('attempts'), durationMs: sum('durationMs'), cost: sum('cost') };
}

const effortIn = (steps: Entry<'run'>[]): Effort =>
  totalOf(
    steps.flatMap(({ detail }) =>
      detail.step === 'attempt'
        ? { ...detail, attempts: detail.role === 'work' && detail.attempt !== undefined ? 1 : undefined }
        : [],
    ),
  );

function statusOf(item: Item, { run }: Scope): ReportedItem['status'] {
  if (item.outcome) return item.outcome === 'done' && deferredTo(item) ? 'deferred' : item.outcome;
  if (item.role === 'blocked') return 'blocked';
  return item.awaiting || run?.waiting.some(({ itemId }) => itemId === item.id) ? 'waiting' : 'open';
}

export function reportedItem(trail: Trail, scope: Scope, { commits, commitOf }: BranchFacts): ReportedItem {
  const { item, notes } = trail;
  return {
    id: item.id,
    parentId: item.parentId ?? undefined,
    planId: planIdOf(item),
    title: item.title,
    isParent: item.children > 0,
    status: statusOf(item, scope),
    commits: commits.get(item.id) ?? [],
    checks: (scope.passes.get(item.id) ?? []).map(({ detail }) => {
      const { name, snapshot, fingerprint, attestedBy } = detail;
      return {
        name,
        commit: commitOf(detail, item.id),
        snapshot: snapshot ?? fingerprint,
        attestedBy,
      };
    }),
    reviews: notes
      .filter(({ role, round }) => role === 'review' && round === roundOf(item))
      .map(({ key, author, body }) => ({ key, by: author?.id, verdict: verdictIn(body) })),
    approvals: (['start', 'finish'] as const).flatMap((point) => {
      const approval = approvalOf(item, point);
      return approval ? { point, by: approval.by } : [];
    }),
    ...effortIn(scope.steps.get(item.id) ?? []),
  };
}
