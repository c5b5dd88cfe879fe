import type { Db, Param } from '../sql/db.ts';
import { snakeCase } from '../sql/table.ts';
import { type Field, type RecordKind, tableOf, type Values } from './export-tables.ts';

const PAGE = 500;

function fromColumn({ type }: Field, stored: unknown): unknown {
  if (stored === null || type === 'string') return stored;
  if (type === 'boolean') return Number(stored) === 1;
  return type === 'integer' ? Number(stored) : JSON.parse(String(stored));
}

function paramOf({ type }: Field, value: unknown): Param {
  if (value === null) return null;
  if (type === 'string') return String(value);
  return type === 'boolean' || type === 'integer' ? Number(value) : JSON.stringify(value);
}

export const keyOf = (kind: RecordKind, values: Values): string =>
  (tableOf(kind).key ?? []).map((name) => values[name]).join('\0');

/** Every record of one kind, in an order that is the same on every engine. */
export async function* recordsOf(db: Db, kind: RecordKind): AsyncGenerator<Values> {
  const { table, keyed, fields } = tableOf(kind);
  const list = Object.entries(fields);
  const columns = list.map(([name]) => `${snakeCase(name)} AS "${name}"`).join(', ');
  const valuesOf = (row: Values): Values =>
    Object.fromEntries(list.map(([name, field]) => [name, fromColumn(field, row[name])]));
  if (keyed) {
    // Sorted here, as engines differ in how they sort text.
    const rows = (await db.all<Values>(`SELECT ${columns} FROM ${table}`)).map((row) => ({
      row,
      key: keyOf(kind, row),
    }));
    for (const { row } of rows.sort((a, b) => (a.key < b.key ? -1 : 1))) yield valuesOf(row);
    return;
  }
  for (let after = 0; ; ) {
    const rows = await db.all<Values>(`SELECT n, ${columns} FROM ${table} WHERE n > ? ORDER BY n LIMIT ?`, after, PAGE);
    for (const row of rows) yield valuesOf(row);
    if (rows.length < PAGE) return;
    after = Number(rows.at(-1)?.n);
  }
}

/** A function that adds one record, and says whether it did: one whose key is taken is left out. */
export function recordWriter(db: Db, kind: Exclude<RecordKind, 'item'>): (values: Values) => Promise<boolean> {
  const { table, fields } = tableOf(kind);
  const list = Object.entries(fields);
  const columns = list.map(([name]) => snakeCase(name)).join(', ');
  // A pass that this store did not see for itself never stands in for a run.
  const [column, value] = kind === 'evidence' ? [', reusable', ', 0'] : ['', ''];
  const sql = `INSERT INTO ${table} (${columns}${column}) VALUES (${list.map(() => '?').join(', ')}${value}) ON CONFLICT DO NOTHING`;
  db.known?.clear();
  return async (values) => {
    const params = list.map(([name, field]) => paramOf(field, values[name]));
    if (kind !== 'note') return (await db.run(sql, ...params)) > 0;
    const [row] = await db.all<{ n: number }>(`${sql} RETURNING n`, ...params);
    if (row) await db.text.put('note', row.n, String(values.key), String(values.body));
    return row !== undefined;
  };
}
