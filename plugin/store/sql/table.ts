import type { Param } from './db.ts';

export const snakeCase = (field: string): string => field.replace(/[A-Z]/g, (upper) => `_${upper.toLowerCase()}`);

/** The SQL that only lists a table's columns. The field `createdAt` is the column `created_at`. */
export const tableSql = <Field extends string>(name: string, fields: readonly Field[]) => ({
  selection: fields.map((field) => `${snakeCase(field)} AS "${field}"`).join(', '),
  insert: `INSERT INTO ${name} (${fields.map(snakeCase).join(', ')}) VALUES (${fields.map(() => '?').join(', ')})`,
  /** The parameters of `insert`. */
  values: (row: Record<Field, Param>): Param[] => fields.map((field) => row[field]),
});
