/** The SQLite file of jpicklyk/task-orchestrator, v3 or 4.0. */

import type { Actor } from '../../../rules/model/actor.ts';
import { DEPENDENCY_TYPES, PHASES, THRESHOLDS } from '../../../rules/model/item.ts';
import { plural, some } from '../../../rules/text/text.ts';
import { type Row, readV3File, type V3File } from '../../../store/transfer/v3-file.ts';
import { timeOf } from '../source/dates.ts';
import type { ImportPlan, PlannedItem } from '../source/plan.ts';
import { configsOf, gatesOf, ungated } from './v3-gates.ts';
import { itemOf, keyOf, oneOf, textOf } from './v3-item.ts';
import { inV3Layout } from './v3-later-tables.ts';

const ACTOR = 'actor_id actor_kind actor_parent';
/** Columns that come along, or that say nothing more than the others do. */
const CARRIED = {
  notes: `id work_item_id key role body created_at modified_at version ${ACTOR}`,
  dependencies: 'id from_item_id to_item_id type unblock_at created_at',
  role_transitions: `id item_id from_role to_role trigger summary transitioned_at ${ACTOR}`,
  plan_documents: 'id root_item_id slug body status content_hash adopted_by_item_id created_at modified_at',
  documents: 'doc_rowid id root_item_id kind slug body content_hash version archived_at created_at modified_at',
};

function actorOf(row: Row): Actor | undefined {
  const id = textOf(row.actor_id) ?? textOf(row.owner_id);
  return id ? { id, kind: textOf(row.actor_kind)?.toLowerCase(), parent: textOf(row.actor_parent) } : undefined;
}

function leftBehind({ tables, unread }: V3File): string[] {
  const columns = Object.entries(CARRIED).flatMap(([table, carried]) => {
    const rows = tables[table as keyof typeof CARRIED];
    return Object.keys(rows[0] ?? {})
      .filter((column) => !carried.split(' ').includes(column) && rows.some((row) => row[column] !== null))
      .map((column) => `${table}.${column}`);
  });
  return [
    ...unread.map(
      ({ table, rows, partly }) =>
        `Table ${table} was ${partly ? 'imported only in part' : 'not imported'} (${plural(rows, 'row')}${partly ? ' left' : ''}).`,
    ),
    ...(columns.length > 0 ? [`These columns were not imported: ${columns.join(', ')}.`] : []),
  ];
}

export async function read(path: string): Promise<ImportPlan> {
  const file = await readV3File(path);
  const tables = inV3Layout(file);
  const warnings: string[] = [];
  const plan: ImportPlan = { format: 'task-orchestrator', items: [], links: [], documents: [], skipped: 0, warnings };
  const items = new Map<string, PlannedItem>();
  for (const [index, row] of tables.work_items.entries()) {
    const id = keyOf(row.id);
    const key = id && !items.has(id) ? id : `row-${index + 1}`;
    if (key !== id) warnings.push(`Row ${index + 1} of work_items has no id of its own, and got a new one.`);
    items.set(key, itemOf(key === id ? row : { ...row, id: null }, key, warnings));
  }
  plan.items = [...items.values()];
  const owner = (id: unknown, what: string): PlannedItem | undefined => {
    const item = items.get(keyOf(id) ?? '');
    if (!item) warnings.push(`${what} was left out: its item ${keyOf(id)} is not in the file.`);
    return item;
  };

  for (const row of tables.item_traits.toSorted((a, b) => Number(a.position) - Number(b.position))) {
    const item = owner(row.item_id, `The trait "${row.name}"`);
    if (item) item.traits = [...(item.traits ?? []), String(row.name)];
  }

  for (const row of tables.notes) {
    const key = textOf(row.key) ?? 'note';
    const item = owner(row.work_item_id, `The note "${key}"`);
    const role = oneOf(PHASES, row.role);
    if (item && !role) warnings.push(`${item.key}: the note "${key}" has role "${row.role}", and became a work note.`);
    item?.notes?.push({
      key,
      role: role ?? 'work',
      body: textOf(row.body) ?? '',
      author: actorOf(row),
      createdAt: timeOf(row.created_at),
      modifiedAt: timeOf(row.modified_at),
    });
  }

  for (const row of tables.role_transitions) {
    owner(row.item_id, `A move to ${row.to_role}`)?.moves?.push({
      from: String(row.from_role).toLowerCase(),
      to: String(row.to_role).toLowerCase(),
      trigger: textOf(row.trigger)?.toLowerCase() ?? 'import',
      summary: textOf(row.summary),
      at: timeOf(row.transitioned_at),
      actor: actorOf(row),
    });
  }
  for (const item of plan.items) {
    const last = item.moves?.sort((a, b) => (a.at ?? 0) - (b.at ?? 0)).at(-1);
    // A config can give cancelling any label; the trigger still tells.
    if (item.role === 'terminal' && !item.page && last?.trigger === 'cancel') item.cancelled = true;
  }

  for (const row of tables.dependencies) {
    const [fromKey = '', toKey = ''] = [keyOf(row.from_item_id), keyOf(row.to_item_id)];
    const type = oneOf(DEPENDENCY_TYPES, row.type);
    if (!type) warnings.push(`The link from ${fromKey} to ${toKey} has type "${row.type}", and became RELATES_TO.`);
    plan.links.push({ fromKey, toKey, type: type ?? 'RELATES_TO', unblockAt: oneOf(THRESHOLDS, row.unblock_at) });
  }

  for (const row of tables.plan_documents) {
    const slug = textOf(row.slug) ?? 'plan';
    const root = owner(row.root_item_id, `The plan document "${slug}"`);
    const status = oneOf(['adopted'] as const, row.status) ?? 'pending';
    const adopterKey = keyOf(row.adopted_by_item_id);
    if (root) plan.documents?.push({ rootKey: root.key, slug, body: textOf(row.body) ?? '', status, adopterKey });
  }

  plan.configs = configsOf(tables).filter(({ rootKey }) => owner(rootKey, 'A config'));
  plan.gates = gatesOf(tables, items, plan.configs);
  const ranked = tables.work_items.filter((row) => typeof row.rank === 'number').map((row) => keyOf(row.id) ?? '');
  if (ranked.length) warnings.push(`A rank orders nothing here, and is kept in metadata.v3: ${some(ranked)}.`);
  plan.warnings = [...ungated(tables, items), ...leftBehind(file), ...warnings];
  return plan;
}
