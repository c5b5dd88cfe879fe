/** Brings one copy of a tracked file into the store, through the importer. */
import { importedFrom, isTouched, workdirOf } from '../../rules/model/state.ts';
import type { KnownLine } from '../../rules/plans/known-line.ts';
import {
  isLatest,
  isOutdated,
  type Revision,
  remember,
  revise,
  versionOf,
  withoutCutLine,
} from '../../rules/plans/revise.ts';
import { digestOf } from '../../rules/text/digest.ts';
import { itemsAnywhere } from '../../store/items/items.ts';
import { plansEverTracked, saveLine, saveTrackedPlan, versionsOf } from '../../store/project/tracked-plans.ts';
import type { Db } from '../../store/sql/db.ts';
import { addAlias, aliasesOf, removeAlias } from '../../store/transfer/imports.ts';
import type { Tx } from '../../work/call/call.ts';
import { type Copy, type Line, recognise } from '../../work/plans/copy.ts';
import { headOf } from '../../work/plans/ticks.ts';
import { asClaims } from '../transfer/import/as-claims.ts';
import { importWithin } from '../transfer/import/import.ts';
import { nthOrigin } from '../transfer/import/plan-origin.ts';
import { importPlanOf, ROOT_KEY } from '../transfer/readers/plan-file.ts';
import type { ImportPlan, Report } from '../transfer/source/plan.ts';
import { type Adopted, adopt } from './adopt.ts';
import { changedPart } from './changed-part.ts';

const MOST_VERSIONS = 50;
const WORDS = ['title', 'description', 'priority', 'metadata'];

export interface Source {
  copy: Copy;
  folder: string;
  /** As it is tracked. */
  path: string;
}

const placeOf = (folder: string): string => digestOf([folder, headOf(folder)]).slice(0, 6);
const plansAt = async (db: Db, path: string) => (await plansEverTracked(db)).filter((plan) => plan.path === path);

/** Whether the copy differs, by more than its marks, from what has been taken in. */
export async function isNews(db: Db, { copy, folder, path }: Source): Promise<boolean> {
  const version = versionOf(copy.plan);
  for (const { rootId, planIdentity } of await plansAt(db, path)) {
    if (planIdentity !== (copy.plan.identity ?? null)) continue;
    const seen = await versionsOf(db, rootId);
    if (!isLatest(seen, version) && !isOutdated(seen, version, placeOf(folder))) continue;
    // A done task may have gained a step, or have been finished since another branch gave its line other work.
    const reading = await recognise(db, await plansAt(db, path), copy.plan);
    return copy.plan.entries.some((entry) => entry.kind === 'task' && !reading?.lines.has(entry));
  }
  return true;
}

/** A plan that is new at its path, with what an import has already made of it. */
async function begin(db: Db, { copy, path }: Source): Promise<Adopted & { origin: string }> {
  const taken = new Set((await plansEverTracked(db)).map(({ origin }) => origin));
  for (let use = 1; ; use++) {
    const origin = nthOrigin(path, copy.plan.identity, use);
    const adopted = taken.has(origin) ? undefined : await adopt(db, copy.plan, origin);
    if (adopted) return { ...adopted, origin };
  }
}

function guarded(plan: ImportPlan, { outdated }: Revision, asItIs: boolean, movable: Set<string>): ImportPlan {
  const items = plan.items.map((item) => {
    const gates = item.key === ROOT_KEY ? (asItIs ? [] : ['tags']) : movable.has(item.key) ? [] : ['parent'];
    return { ...item, unsaid: [...gates, ...(outdated.has(item.key) ? WORDS : [])] };
  });
  return { ...plan, items };
}

/** An id of the plan names the line that has it now. */
async function moveAliases(db: Db, known: Line[], { lines }: Revision, plan: ImportPlan, rootId: string) {
  const now = new Map(lines.map((line) => [line.key, line]));
  const used = new Set(lines.map(({ id }) => id));
  const planned = new Map(plan.items.map((item) => [item.key, item]));
  for (const { itemId, detail } of known) {
    const line = now.get(detail.key);
    if (line ? line.id === detail.id : !used.has(detail.id)) continue;
    const old = detail.id?.toLowerCase();
    for (const alias of old === undefined ? [] : await aliasesOf(db, itemId))
      if (alias === old || alias.endsWith(`/${old}`)) await removeAlias(db, alias, itemId);
    const { sourceId, aliases = [] } = planned.get(detail.key) ?? {};
    for (const alias of sourceId ? [sourceId, ...aliases] : []) await addAlias(db, alias, itemId);
    if (!line) await saveLine(db, { itemId, rootId, ticked: null, detail: { ...detail, id: undefined } });
  }
}

/** Gives the number of tasks that have just come in as done. */
async function saveLines(db: Db, rootId: string, lines: KnownLine[], ids: Map<string, string>, stored: Line[]) {
  const before = new Map(stored.map(({ detail }) => [detail.key, JSON.stringify(detail)]));
  const fresh = lines.flatMap(({ key }) => (before.has(key) ? [] : (ids.get(key) ?? [])));
  // Its tick is not ours to mend, but goes if it is reopened.
  const cameDone = (await itemsAnywhere(db, fresh)).filter(
    (item) => item.outcome === 'done' && importedFrom(item) && !workdirOf(item),
  );
  const done = new Set(cameDone.map(({ id }) => id));
  for (const detail of lines) {
    const itemId = ids.get(detail.key);
    if (itemId && before.get(detail.key) !== JSON.stringify(detail))
      await saveLine(db, { itemId, rootId, ticked: done.has(itemId) ? {} : null, detail });
  }
  return cameDone.filter(({ children, createdAt }) => children === 0 && createdAt >= db.now).length;
}

/** Ticked boxes come in as done only from a person's import, and only at a path that has never been tracked. */
export async function takeIn(
  tx: Tx,
  source: Source,
  { whole: isWhole = true } = {},
): Promise<Report & { rootId?: string; done?: number }> {
  const { db } = tx;
  const { copy, folder, path } = source;
  const asItIs = tx.call.caller.person === true;
  const earlier = await plansAt(db, path);
  const reading = await recognise(db, earlier, copy.plan);
  const { known, lines, origin } = reading ? { ...reading, origin: reading.tracked.origin } : await begin(db, source);

  const details = known.map(({ detail }) => detail);
  const file = withoutCutLine(copy.plan, copy.decoded.text, details);
  const whole = new Set(file.entries);
  const matched = new Map(
    [...lines].flatMap(([entry, { detail }]) => (whole.has(entry) ? [[entry, detail] as const] : [])),
  );
  const place = placeOf(folder);
  const unstarted = known.filter(({ item }) => asItIs && item.role === 'queue' && !isTouched(item));
  const movable = new Set(unstarted.map(({ detail }) => detail.key));
  const revision = revise(file, { known: details, matched, place, asItIs, movable });
  const plan = guarded(importPlanOf(revision.plan, path), revision, asItIs, movable);
  const part = isWhole || !reading ? plan : changedPart(plan, details, revision.lines);
  const trusted = tx.call.caller.bringsTicks === true && earlier.length === 0;
  const { report, ids } = await importWithin(tx, trusted ? part : asClaims(part), origin);
  const rootId = ids.get(ROOT_KEY);
  if (!rootId) return report;

  await moveAliases(db, known, revision, plan, rootId);
  const done = await saveLines(db, rootId, revision.lines, ids, reading ? known : []);
  const versions = remember(await versionsOf(db, rootId), versionOf(copy.plan), place, MOST_VERSIONS);
  const row = reading?.tracked ?? {
    rootId,
    path,
    origin,
    untracked: earlier[0]?.untracked ?? false,
    revision: 0,
    marksDue: 1,
  };
  await saveTrackedPlan(db, { ...row, planIdentity: copy.plan.identity ?? null, revision: row.revision + 1 }, versions);
  return { ...report, rootId, done: done || undefined };
}
