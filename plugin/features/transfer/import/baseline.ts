import { createHash } from 'node:crypto';
import { pathsOf } from '../../../rules/plans/archive.ts';
import { conflict } from '../../../rules/text/fault.ts';
import { plansEverTracked } from '../../../store/project/tracked-plans.ts';
import type { Db } from '../../../store/sql/db.ts';
import { importEntries } from '../../../store/transfer/imports.ts';
import type { ImportPlan, PlannedItem } from '../source/plan.ts';
import { issueBaselines } from './github-baseline.ts';
import { planOrigin } from './plan-origin.ts';

/**
 * A digest of each field, note and link as the source last gave it. Held against the source it shows what changed
 * there, and against the store what changed here. It lives in the history, so it survives an export.
 */
export type Seen = Record<string, string | undefined>;

/** By the key of the planned item. */
export type Baselines = Map<string, { id: string; seen: Seen }>;

/** An empty value has none, which keeps the history short. */
export function digest(value: unknown): string | undefined {
  if (!value || (Array.isArray(value) && value.length === 0)) return undefined;
  return createHash('sha256').update(JSON.stringify(value)).digest('base64url').slice(0, 8);
}

/** Two projects can both have a task 1. A file in a new place is an earlier one if most shared ids kept their title. */
function resembles(plan: Pick<ImportPlan, 'items'>, known: Baselines): boolean {
  const shared = plan.items.filter((item) => item.sourceId !== undefined && known.has(item.key));
  const alike = shared.filter((item) => item.uuid || known.get(item.key)?.seen.title === digest(item.title));
  return alike.length > 0 && alike.length * 2 >= shared.length;
}

/** An issue with no number is known by its title, which then stands for its id. */
const sameIssues = (items: PlannedItem[], known: Baselines): boolean =>
  resembles({ items: items.map((item) => ({ ...item, sourceId: item.key })) }, known);

/** What earlier imports of this source brought, by key, and the name under which they knew it. */
export async function baselinesOf(
  db: Db,
  plan: ImportPlan,
  origin: string,
  isTracked = false,
): Promise<{ origin: string; known: Baselines }> {
  const plans = await plansEverTracked(db);
  if (plan.file && plans.some(({ path }) => pathsOf(path).includes(origin)))
    throw conflict(
      `${origin} is or was tracked, so it is read from the checkout that you are in. Import it from there.`,
    );
  // Only tracking changes a tracked plan's items, and an edit may have changed the format that its file reads as.
  const tracked = new Set(plans.map((one) => one.origin));
  const entries = (await importEntries(db)).filter(({ detail }) =>
    isTracked ? detail.origin === origin : detail.format === plan.format && !tracked.has(detail.origin),
  );
  if (plan.format === 'github') return issueBaselines(entries, plan.items, sameIssues);
  const sources = new Map<string, Baselines>();
  for (const { itemId, detail: entry } of entries) {
    if (!itemId) continue;
    const known: Baselines = sources.get(entry.origin) ?? new Map();
    sources.set(entry.origin, known.set(entry.key, { id: itemId, seen: entry.seen ?? {} }));
  }
  if (plan.file) {
    const name = planOrigin(plan, origin, sources, (known) => resembles(plan, known));
    return { origin: name, known: sources.get(name) ?? new Map() };
  }
  const name = sources.has(origin) ? origin : ([...sources].find(([, known]) => resembles(plan, known))?.[0] ?? origin);
  return { origin: name, known: sources.get(name) ?? new Map() };
}
