import { unusual } from '../../../rules/history/write.ts';
import { unicodeEscape } from '../../../rules/text/text.ts';
import type { Db } from '../../../store/sql/db.ts';
import { recordsOf } from '../../../store/transfer/export-rows.ts';
import { RECORD_KINDS, type RecordKind, tableOf, type Values } from '../../../store/transfer/export-tables.ts';

export const EXPORT_VERSION = 3;

/** JSON leaves these as they are, and a terminal or an editor would act on them. */
const UNSAFE = /[\u007f-\u009f\u202a-\u202e\u2066-\u2069\u2028\u2029\ufeff]/g;

/** `values` has its fields in the order of its table. */
export const lineOf = (kind: RecordKind, values: Values): string =>
  JSON.stringify({ record: kind, ...unusual(values, tableOf(kind).usual) }).replace(UNSAFE, unicodeEscape);

/** An autopilot's turn is a lock that one process holds, and the config's folder binds only this store. */
export const staysBehind = (kind: RecordKind, { key }: Values): boolean =>
  kind === 'meta' && (String(key).endsWith(':turn') || key === 'gated-in' || key === 'last-config');

/** Gives the whole project to `write`, some lines at a time with no line end after the last. Returns how many items. */
export async function exportLines(db: Db, write: (lines: string) => void): Promise<number> {
  let lines = JSON.stringify({ taskorch: EXPORT_VERSION, record: 'start' });
  let items = 0;
  for (const kind of RECORD_KINDS) {
    for await (const values of recordsOf(db, kind)) {
      if (staysBehind(kind, values)) continue;
      if (kind === 'item') items++;
      if (lines.length > 65_536) {
        write(lines);
        lines = lineOf(kind, values);
      } else lines += `\n${lineOf(kind, values)}`;
    }
  }
  write(`${lines}\n${JSON.stringify({ record: 'end' })}`);
  return items;
}
