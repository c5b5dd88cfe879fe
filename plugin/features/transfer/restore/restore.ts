import { label, plural } from '../../../rules/text/text.ts';
import { recount } from '../../../store/audit/audit.ts';
import { insertItem } from '../../../store/items/writes.ts';
import type { Db } from '../../../store/sql/db.ts';
import { recordsOf, recordWriter } from '../../../store/transfer/export-rows.ts';
import { RECORD_KINDS, type RecordKind, type Values } from '../../../store/transfer/export-tables.ts';
import type { Call } from '../../../work/call/call.ts';
import { lineOf } from '../export/export.ts';
import type { Report } from '../source/plan.ts';
import { readSource } from '../source/source.ts';
import { breakCycles } from './cycles.ts';
import { sortOutItems } from './items.ts';
import { parseExport, type Records, type Refuse, refuserFor } from './records.ts';

interface Options {
  dryRun?: boolean;
  progress?(done: number, total: number): void;
}

const NAMED = 10;

/** The items that a record belongs to. One that belongs to none is the project's. */
function ownersOf(kind: RecordKind, values: Values): unknown[] {
  if (kind === 'dependency') return [values.sourceId, values.targetId];
  if (kind === 'trackedPlan') return [values.rootId];
  const owner = kind === 'meta' ? /^autopilot:(.+)/.exec(String(values.key))?.[1] : values.itemId;
  return owner ? [owner] : [];
}

function keptWarning(names: string[]): string[] {
  if (names.length === 0) return [];
  const more = names.length > NAMED ? ` and ${names.length - NAMED} more` : '';
  return [
    `Kept this project's version of ${plural(names.length, 'item')} that the file has in another form: ${names.slice(0, NAMED).join(', ')}${more}. To have the file's, import it into an empty project.`,
  ];
}

/** An item that the store has is never changed: an edited export would be a way round its gates. */
async function addRecords(db: Db, records: Records, refuse: Refuse, step: () => void): Promise<Report> {
  const { added, differing, warnings } = await sortOutItems(db, records.item, refuse);
  for (const item of added) {
    await insertItem(db, item);
    step();
  }
  const fresh = new Set<unknown>(added.map(({ id }) => id));
  const kept = new Set<unknown>(differing.map(({ id }) => id));
  const links: Values[] = [];
  for (const kind of RECORD_KINDS) {
    if (kind === 'item') continue;
    const present = new Set<string>();
    for await (const values of recordsOf(db, kind)) present.add(lineOf(kind, values));
    const write = recordWriter(db, kind);
    for (const { line, values } of records[kind]) {
      step();
      if (present.size > 0 && present.has(lineOf(kind, values))) continue;
      const owners = ownersOf(kind, values);
      if (owners.length > 0 && !owners.some((id) => fresh.has(id))) kept.add(owners.at(-1));
      else if (await write(values)) {
        if (kind === 'dependency') links.push(values);
      } else if (kind === 'plan') warnings.push(`Kept this project's version of the plan document ${values.slug}.`);
      else if (kind === 'rootConfig') warnings.push(`Kept this project's version of the config of ${values.rootId}.`);
      else if (kind !== 'meta') throw refuse(line, `This project has another ${kind} with the id ${values.id}.`);
    }
  }
  const dropped = await breakCycles(db, links);
  if (added.length > 0) await recount(db);
  const names = records.item
    .filter(({ values }) => kept.has(values.id))
    .map(({ values }) => label({ id: String(values.id), title: String(values.title) }));
  return {
    format: 'taskorch',
    created: added.length,
    updated: 0,
    unchanged: records.item.length - added.length,
    skipped: 0,
    dependencies: links.length - dropped.length,
    warnings: [...warnings, ...dropped, ...keptWarning(names)],
  };
}

/** Thrown to roll a dry run back. */
class Rehearsed {
  readonly report: Report;

  constructor(report: Report) {
    this.report = report;
  }
}

/** Brings one of our own exports in, in one transaction. */
export async function restoreExport(call: Call, path: string, { dryRun, progress }: Options = {}): Promise<Report> {
  const source = readSource(path);
  const refuse = refuserFor(path);
  const records = parseExport(source.text, refuse);
  const total = RECORD_KINDS.reduce((sum, kind) => sum + records[kind].length, 0);
  const { workspace } = call;
  // A file that is refused must not leave an empty store behind.
  if (!workspace.hasStore()) await call.read(({ db }) => sortOutItems(db, records.item, refuse));
  // Not through the call, which would add this project's config to the history.
  const store = await workspace.store(!dryRun);
  try {
    return await store.write(async (db) => {
      let done = 0;
      const report = await addRecords(db, records, refuse, () => {
        if (++done % 500 === 0) progress?.(done, total);
      });
      report.warnings.unshift(...source.warnings);
      if (dryRun) throw new Rehearsed(report);
      return report;
    });
  } catch (error) {
    if (error instanceof Rehearsed) return error.report;
    throw error;
  }
}
