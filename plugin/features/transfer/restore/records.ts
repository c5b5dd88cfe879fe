import { isRecord, parseArguments } from '../../../rules/model/freeform.ts';
import type { ItemState } from '../../../rules/model/state.ts';
import { stateInFormat2 } from '../../../rules/model/state-upgrade.ts';
import type { Fault } from '../../../rules/text/fault.ts';
import { fingerprintOf } from '../../../store/project/root-configs.ts';
import { keyOf } from '../../../store/transfer/export-rows.ts';
import { RECORD_KINDS, type RecordKind, tableOf, type Values } from '../../../store/transfer/export-tables.ts';
import { EXPORT_VERSION, staysBehind } from '../export/export.ts';
import { refuseAt } from '../source/source.ts';
import { isSoundMeta, problemIn, shown } from './validate.ts';

export interface Line {
  line: number;
  values: Values;
}

export type Records = Record<RecordKind, Line[]>;
export type Refuse = (line: number, cause: string, fix?: string) => Fault;

export const refuserFor =
  (path: string): Refuse =>
  (line, cause, fix = 'Mend that line, or export again.') =>
    refuseAt(path, line, cause, fix);

function objectAt(text: string, line: number, refuse: Refuse): Values {
  if (/^(<{7}|={7}|>{7})/.test(text))
    throw refuse(line, 'This is a git conflict marker.', 'Resolve the conflict, or import each side.');
  try {
    const value: unknown = parseArguments(text);
    if (isRecord(value)) return value;
  } catch {
    // Refused below.
  }
  throw refuse(line, 'This is not a whole JSON object: the file is cut short or damaged.');
}

function valuesAt(kind: RecordKind, record: Values, line: number, refuse: Refuse): Values {
  const problem = problemIn(record);
  if (problem) throw refuse(line, problem.cause, problem.fix);
  const values: Values = {};
  for (const [name, usual] of Object.entries(tableOf(kind).usual)) values[name] = record[name] ?? usual;
  if (kind === 'meta' && !staysBehind(kind, values) && !isSoundMeta(String(values.key), String(values.value)))
    throw refuse(line, `The value of ${shown(values.key)} is damaged.`);
  if (kind === 'rootConfig' && values.fingerprint !== fingerprintOf(String(values.body)))
    throw refuse(line, 'This config was changed after it was pushed.', 'Export again, or remove the line.');
  return values;
}

function refuseRepeats(records: Records, refuse: Refuse): void {
  const unique = (kind: RecordKind, key: (values: Values) => unknown): void => {
    const seen = new Map<unknown, number>();
    for (const { line, values } of records[kind]) {
      const first = seen.get(key(values));
      if (first) throw refuse(line, `This ${kind} is also on line ${first}.`, 'Keep one of the two.');
      seen.set(key(values), line);
    }
  };
  for (const kind of RECORD_KINDS) if (tableOf(kind).key) unique(kind, (values) => keyOf(kind, values));
  unique('item', ({ uuid }) => uuid);
  unique('note', ({ id }) => id);
}

function refuseStrays(records: Records, refuse: Refuse): void {
  const ids = new Set(records.item.map(({ values }) => values.id));
  for (const kind of RECORD_KINDS) {
    for (const { line, values } of records[kind]) {
      for (const id of [values.parentId, values.itemId, values.sourceId, values.targetId, values.rootId])
        if (id && !ids.has(id))
          throw refuse(line, `This ${kind} names the item ${shown(id)}, which is not in the file.`);
    }
  }
}

/** The records of an export, each checked, with the usual values filled in. */
export function parseExport(text: string, refuse: Refuse): Records {
  const records = Object.fromEntries(RECORD_KINDS.map((kind): [RecordKind, Line[]] => [kind, []])) as Records;
  let last = 0;
  let ended = false;
  let format: unknown;
  for (const [index, raw] of text.split(/\r\n?|\n/).entries()) {
    const content = raw.trim();
    if (!content) continue;
    const line = index + 1;
    if (ended)
      throw refuse(line, 'This comes after the end of the export.', 'Import each export from a file of its own.');
    const record = objectAt(content, line, refuse);
    if (last === 0) {
      if (Number(record.taskorch) > EXPORT_VERSION)
        throw refuse(
          line,
          `This export is from a newer release (format ${shown(record.taskorch)}).`,
          'Update taskorch.',
        );
      format = record.taskorch;
      if (format !== 1 && format !== 2 && format !== EXPORT_VERSION)
        throw refuse(line, 'This is not the start of a taskorch export.');
    } else if (record.record === 'end') ended = true;
    else {
      const kind = RECORD_KINDS.find((known) => known === record.record);
      if (!kind) throw refuse(line, `This is no record of an export: its "record" is ${shown(record.record)}.`);
      const values = valuesAt(kind, record, line, refuse);
      if (kind === 'item' && format === 1) values.state = stateInFormat2(values.state as ItemState);
      if (!staysBehind(kind, values)) records[kind].push({ line, values });
    }
    last = line;
  }
  if (!ended)
    throw refuse(last || 1, 'The file is cut short: it stops here, with no end record.', 'Copy or export it again.');
  refuseRepeats(records, refuse);
  refuseStrays(records, refuse);
  return records;
}
