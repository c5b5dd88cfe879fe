import { isPlanFormat } from '../../../rules/plans/plan-file.ts';
import { invalid } from '../../../rules/text/fault.ts';
import { plural, some } from '../../../rules/text/text.ts';
import { planDocument, savePlanDocument } from '../../../store/project/plan-documents.ts';
import { withLateText } from '../../../store/transfer/imports.ts';
import type { Call, Tx } from '../../../work/call/call.ts';
import { record } from '../../../work/call/journal.ts';
import type { ImportPlan, Report } from '../source/plan.ts';
import type { Arrival, ImportTx } from './arrival.ts';
import { asClaims } from './as-claims.ts';
import { baselinesOf, digest } from './baseline.ts';
import { bringConfigs, configsByTop } from './bring-configs.ts';
import { bringItems } from './bring-items.ts';
import { bringLinks } from './bring-links.ts';
import { checkGates } from './check-gates.ts';
import { repairFields, storable } from './repair-fields.ts';
import { type Departure, linksTakenAlong, repairTree } from './repair-tree.ts';

const MAX_ITEMS = 500_000;

interface Options {
  /** What the source is called in the history. */
  origin: string;
  dryRun: boolean;
  isTracked?: boolean;
  progress(done: number, total: number): void;
}

interface Imported {
  report: Report;
  /** Of the items, by their keys. */
  ids: Map<string, string>;
}

/** Rolls a dry run back, and carries its report out. */
class Rehearsed extends Error {
  constructor(readonly report: Report) {
    super('dry run');
  }
}

function repaired(plan: ImportPlan): ImportPlan {
  const warnings = [...plan.warnings];
  const keys = new Set<string>();
  const items = plan.items.map((item) => {
    let { key } = item;
    for (let use = 2; keys.has(key); use++) key = `${item.key}#${use}`;
    keys.add(key);
    return repairFields({ ...item, key }, plan.format, warnings);
  });
  const left: Departure[] = [];
  const tree = repairTree(items, warnings, left);
  const links = [...plan.links, ...linksTakenAlong(plan.links, left)];
  return { ...plan, items: tree, links, configs: configsByTop(plan, left), warnings };
}

async function bringDocuments({ db, warnings }: ImportTx, plan: ImportPlan, arrivals: Map<string, Arrival>) {
  for (const { rootKey, slug, body, status, adopterKey = '' } of plan.documents ?? []) {
    const root = arrivals.get(rootKey);
    const part = `plan ${slug}`;
    const text = storable(body);
    if (!root) warnings.push(`The plan ${slug} was left out: its root ${rootKey} is not here.`);
    if (!root || root.seen[part] === digest([status, text])) continue;
    const mine = await planDocument(db, root.id, slug);
    if (digest(mine && [mine.status, mine.body]) !== root.seen[part]) {
      warnings.push(`The source's new plan ${slug} was not taken, as it was changed here too.`);
      continue;
    }
    const times = { createdAt: db.now, modifiedAt: db.now };
    const adoptedBy = arrivals.get(adopterKey)?.id ?? null;
    await savePlanDocument(db, { rootId: root.id, slug, status, adoptedBy, body: text, ...times });
    root.seen[part] = digest([status, text]);
    root.changed.push(part);
  }
}

async function write(outer: Tx, plan: ImportPlan, options: Options): Promise<Imported> {
  const { db, flush } = withLateText(outer.db);
  const { format } = plan;
  const warnings = [...plan.warnings];
  const tx = { ...outer, db, warnings };
  const stage = (from: number, to: number) => {
    let done = 0;
    return (total: number) => options.progress(from + ((to - from) * ++done) / total, 100);
  };
  const { origin, known } = await baselinesOf(db, plan, options.origin, options.isTracked);
  const brought = await bringItems(tx, plan, known, stage(0, 50));
  const { arrivals, gone } = brought;
  const dependencies = await bringLinks(tx, plan.links, brought, stage(50, 65));
  await bringDocuments(tx, plan, arrivals);
  // A report shows only its first warnings, and none matters more than a lost gate.
  const ofGates = { ...tx, warnings: [] };
  await checkGates({ ...ofGates, config: await bringConfigs(ofGates, plan, arrivals) }, plan, arrivals);

  const counts = { created: 0, updated: 0, unchanged: 0 };
  const tick = stage(65, 75);
  for (const [key, { id, planned, seen, isNew, changed }] of arrivals) {
    tick(arrivals.size);
    counts[isNew ? 'created' : changed.length ? 'updated' : 'unchanged']++;
    if (!isNew && changed.length === 0) continue;
    const { sourceId, role } = planned;
    const news = isNew ? { role } : { changed, role: changed.includes('status') ? role : undefined };
    await record(tx, 'imported', id, { format, origin, sourceId, ...news, key, seen });
  }
  if (!options.dryRun) await flush(stage(75, 100));
  const left = [...known].filter(([key]) => !arrivals.has(key) && !gone.has(key)).map(([, { id }]) => id);
  if (left.length) warnings.push(`The source no longer has ${plural(left.length, 'item')}, left as is: ${some(left)}.`);
  const report = {
    format,
    ...counts,
    skipped: plan.skipped + gone.size,
    dependencies,
    warnings: [...ofGates.warnings, ...warnings],
  };
  return { report, ids: new Map([...known, ...arrivals].map(([key, { id }]) => [key, id])) };
}

/** Repairs a plan and writes it in one transaction. A dry run does the same, and rolls it back. */
export async function importPlan(call: Call, given: ImportPlan, options: Options): Promise<Report> {
  if (given.items.length > MAX_ITEMS) {
    throw invalid(`The source has ${given.items.length} items, and an import takes ${MAX_ITEMS}. Split it into parts.`);
  }
  // Where there are gates, a box that an agent has ticked must not get round them.
  const isClaimed = isPlanFormat(given.format) && call.loaded.exists && !call.caller.bringsTicks;
  const plan = repaired(isClaimed ? asClaims(given) : given);
  if (isClaimed && given.items.some(({ role, cancelled }) => role === 'terminal' && !cancelled))
    plan.warnings.push(
      "Ticked tasks stay open, as an agent's shell ran this. A person's import brings them in as done.",
    );
  const creates = !options.dryRun && plan.items.length > 0;
  return rehearsed(call, options.dryRun, creates, async (tx) => (await write(tx, plan, options)).report);
}

/** Writes a tracked plan in a transaction that is open. */
export const importWithin = (tx: Tx, plan: ImportPlan, origin: string): Promise<Imported> =>
  write(tx, repaired(plan), { origin, dryRun: false, isTracked: true, progress() {} });

/** One write, which a dry run rolls back. */
export function rehearsed<R extends Report>(
  call: Call,
  dryRun: boolean,
  creates: boolean,
  work: (tx: Tx) => Promise<R>,
): Promise<R> {
  const attempt = async (tx: Tx): Promise<R> => {
    const report = await work(tx);
    if (dryRun) throw new Rehearsed(report);
    return report;
  };
  return call.write(attempt, { creates }).catch((error: unknown) => {
    if (error instanceof Rehearsed) return error.report as R;
    throw error;
  });
}
