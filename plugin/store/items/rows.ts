import { type Item, PRIORITIES } from '../../rules/model/item.ts';
import { blankState, type Stateful } from '../../rules/model/state.ts';
import type { Db, Param } from '../sql/db.ts';
import { snakeCase, tableSql } from '../sql/table.ts';

const FIELDS = [
  'id',
  'uuid',
  'parentId',
  'path',
  'depth',
  'title',
  'description',
  'summary',
  'role',
  'previousRole',
  'outcome',
  'statusLabel',
  'priority',
  'complexity',
  'type',
  'tags',
  'traits',
  'metadata',
  'properties',
  'requiresVerification',
  'createdAt',
  'modifiedAt',
  'roleChangedAt',
  'deletedAt',
  'pendingCascade',
  'awaiting',
  'claimedBy',
  'claimedAt',
  'claimExpiresAt',
  'state',
  'children',
  'openChildren',
  'unmet',
  'held',
] as const satisfies (keyof Item)[];

export type Field = (typeof FIELDS)[number];

const AS_JSON = ['tags', 'traits', 'metadata', 'properties', 'state'] as const;
const COLUMNS = new Map(FIELDS.map((field) => [field, snakeCase(field)]));

export const columnOf = (field: Field): string => COLUMNS.get(field) ?? field;

export const selection = (fields: readonly Field[]): string =>
  fields.map((field) => `i.${columnOf(field)} AS "${field}"`).join(', ');

/** A quote inside a JSON string is escaped, so no text of a user's can look like one of these keys. */
export const STATE_HAS = {
  deferral: `i.state LIKE '%"deferredTo":"%'`,
  findings: `i.state LIKE '%"findings":[{%'`,
  runHold: `i.state LIKE '%"run":{%'`,
  rejection: `i.state LIKE '%"rejection":{%'`,
  waiver: `i.state LIKE '%"waived":[%'`,
};

/** For a count of many items: an item's state only if it is not verified yet, since parsing them all would be slow. */
export const STATE_IF_DEFERRED = `CASE WHEN i.outcome = 'done' AND ${STATE_HAS.deferral} THEN i.state END`;

export function withState<Row>(row: Row & { state: unknown }): Row & Stateful {
  return Object.assign(row, typeof row.state === 'string' ? { state: JSON.parse(row.state) } : blankState());
}

const WHOLE = `i.n, ${selection(FIELDS)}`;

export function paramOf(item: Omit<Item, 'n'>, field: Field): Param {
  const value = item[field];
  if (value === null) return null;
  if (typeof value === 'boolean') return Number(value);
  return typeof value === 'object' || field === 'metadata' || field === 'properties' ? JSON.stringify(value) : value;
}

/** One number that sorts by priority, then lower complexity, with unscored items last. */
export const urgencyOf = (item: Pick<Item, 'priority' | 'complexity'>): number =>
  PRIORITIES.indexOf(item.priority) * 100 + (item.complexity ?? 11);

/** `rest` is the SQL after `FROM items i`. */
export async function selectItems(db: Db, rest: string, ...params: Param[]): Promise<Item[]> {
  const rows = await db.all<Record<string, unknown>>(`SELECT ${WHOLE} FROM items i ${rest}`, ...params);
  for (const row of rows) {
    for (const field of AS_JSON) if (row[field] !== null) row[field] = JSON.parse(String(row[field]));
    row.requiresVerification = row.requiresVerification === 1;
  }
  return rows as unknown as Item[];
}

const INSERT = `${tableSql('items', ['urgency', ...FIELDS]).insert} RETURNING n`;

export async function insertRow(db: Db, item: Omit<Item, 'n'>): Promise<Item> {
  const [row] = await db.all<{ n: number }>(INSERT, urgencyOf(item), ...FIELDS.map((field) => paramOf(item, field)));
  return { n: row?.n ?? 0, ...item };
}
