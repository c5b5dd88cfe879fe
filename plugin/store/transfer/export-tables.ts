/** The records of an export and their tables, as schemas/export.schema.json states them. */
import schema from '../../../schemas/export.schema.json' with { type: 'json' };
import type { ItemState } from '../../rules/model/state.ts';

export interface Field {
  $ref?: string;
  type?: string | string[];
  /** What it should be, in words. */
  title?: string;
  enum?: string[];
  default?: unknown;
}

interface Table {
  table: string;
  /** The fields that tell its records apart. */
  key?: string[];
  /** It has no `n`, so it is sorted by its key. */
  keyed?: boolean;
  /** A field's column is its name in snake case. */
  fields: Record<string, Field>;
  /** A field is written only when it has another value than this. */
  usual: Values;
}

export type Values = Record<string, unknown>;

const { item, alias, note, dependency, plan, rootConfig, meta, change, evidence, history, state } = schema.definitions;
const { trackedPlan, planLine } = schema.definitions;
const RECORDS = {
  item,
  alias,
  note,
  dependency,
  plan,
  trackedPlan,
  planLine,
  rootConfig,
  meta,
  change,
  evidence,
  history,
};
// A field of the state that the schema lacks would be imported unchecked.
state.properties satisfies Record<keyof ItemState, Field>;

export type RecordKind = keyof typeof RECORDS;
export const RECORD_KINDS = Object.keys(RECORDS) as RecordKind[];

const DEFINED: Record<string, Field> = schema.definitions;
export const resolved = (field: Field): Field => ({ ...DEFINED[field.$ref?.split('/').at(-1) ?? ''], ...field });

function tableFrom(kind: RecordKind): Table {
  const stated: { 'x-table': string; 'x-key'?: string[]; 'x-keyed'?: boolean } = RECORDS[kind];
  const { record: _, ...properties } = RECORDS[kind].properties;
  const fields = Object.entries<Field>(properties);
  return {
    table: stated['x-table'],
    key: stated['x-key'],
    keyed: stated['x-keyed'],
    fields: Object.fromEntries(fields.map(([name, field]) => [name, resolved(field)])),
    usual: Object.fromEntries(fields.map(([name, field]) => [name, field.default])),
  };
}

const TABLES = Object.fromEntries(RECORD_KINDS.map((kind) => [kind, tableFrom(kind)])) as Record<RecordKind, Table>;
export const tableOf = (kind: RecordKind): Table => TABLES[kind];
