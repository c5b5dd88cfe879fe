import type { Param } from '../sql/db.ts';

export interface Statement {
  all(...params: Param[]): unknown[];
  run(...params: Param[]): { changes: number | bigint };
}

/** A statement of better-sqlite3. */
export interface AddonStatement extends Statement {
  reader: boolean;
  raw(): unknown;
  columns(): { name: string }[];
}

/** The addon's own rows are hash tables, slow to make, read and copy. Copies of one blank row share a fixed layout. */
export function withQuickRows(statement: AddonStatement): Statement {
  const run: Statement['run'] = (...params) => statement.run(...params);
  // As in node:sqlite, `all` may be called on a statement that returns no rows.
  const runForNoRows: Statement['all'] = (...params) => {
    run(...params);
    return [];
  };
  if (!statement.reader) return { run, all: runForNoRows };
  statement.raw();
  const names = statement.columns().map(({ name }) => name);
  const blank: Record<string, unknown> = JSON.parse(
    JSON.stringify(Object.fromEntries(names.map((name) => [name, null]))),
  );
  const rowOf = (values: unknown[]): unknown => {
    const row = { ...blank };
    for (let at = 0; at < names.length; at++) row[names[at] as string] = values[at];
    return row;
  };
  return { run, all: (...params) => (statement.all(...params) as unknown[][]).map(rowOf) };
}
