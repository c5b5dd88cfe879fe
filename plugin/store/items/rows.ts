import { type Item, PRIORITIES } from '../../rules/model/item.ts';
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
