/** One row of v3's work_items, and the way that v3 stores values. */

import { Buffer } from 'node:buffer';
import { keysOf } from '../../../rules/model/freeform.ts';
import { PAGE, PHASES, PRIORITIES, ROLES } from '../../../rules/model/item.ts';
import { stringifyExact } from '../../../rules/text/exact-json.ts';
import type { Row } from '../../../store/transfer/v3-file.ts';
import { timeOf } from '../source/dates.ts';
import type { PlannedItem } from '../source/plan.ts';

const PLACED = new Set(
  `id parent_id title description summary role status_label previous_role priority complexity requires_verification
  metadata tags type properties created_at modified_at role_changed_at depth root_id version
  lifecycle pinned_server_cfg pinned_root_cfg pinned_schema_key pinned_schema_layer pinned_at`.split(/\s+/),
);

export const textOf = (value: unknown): string | undefined =>
  (value instanceof Uint8Array ? Buffer.from(value).toString() : String(value ?? '')) || undefined;

/** Ids are blobs of 16 bytes; rows that were written by hand may have them as text. */
function uuidOf(value: unknown): string | undefined {
  const blob = value instanceof Uint8Array && value.length === 16;
  const hex = blob ? Buffer.from(value).toString('hex') : (textOf(value) ?? '').replaceAll('-', '').toLowerCase();
  return /^[0-9a-f]{32}$/.test(hex) ? hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-') : undefined;
}

export const keyOf = (value: unknown): string | undefined => uuidOf(value) ?? textOf(value);

export const oneOf = <T extends string>(choices: readonly T[], value: unknown): T | undefined =>
  choices.find((choice) => choice.toLowerCase() === String(value).trim().toLowerCase());

function jsonOf(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function namesOf(value: unknown): string[] {
  const list = typeof value === 'string' && value.startsWith('[') ? (jsonOf(value) ?? value) : value;
  const names = Array.isArray(list) ? list.map(String) : (textOf(list) ?? '').split(',');
  return names.map((name) => name.trim()).filter(Boolean);
}

function propertiesOf(text: string | undefined): Pick<PlannedItem, 'traits' | 'properties'> {
  const object = keysOf(text);
  if (object?.traits === undefined) return { properties: text };
  const { traits, ...rest } = object;
  return { traits: namesOf(traits), properties: Object.keys(rest).length > 0 ? stringifyExact(rest) : undefined };
}

export function itemOf(row: Row, key: string, warnings: string[]): PlannedItem {
  const text = textOf(row.metadata);
  const metadata = keysOf(text) ?? (text ? { text } : {});
  const kept: Row = {};
  for (const [column, value] of Object.entries(row)) {
    if (value === null || PLACED.has(column)) continue;
    kept[column] = value instanceof Uint8Array ? (uuidOf(value) ?? Buffer.from(value).toString('hex')) : value;
  }
  const understood = <T>(column: string, read: (value: unknown) => T | undefined): T | undefined => {
    if (textOf(row[column]) === undefined) return undefined;
    const value = read(row[column]);
    if (value !== undefined) return value;
    kept[column] = textOf(row[column]);
    warnings.push(`${key}: ${column} "${kept[column]}" was not understood, and is kept in metadata.v3.`);
    return undefined;
  };
  const role = understood('role', (value) => oneOf(ROLES, value)) ?? 'queue';
  const statusLabel = textOf(row.status_label);
  const item: PlannedItem = {
    key,
    sourceId: key,
    uuid: uuidOf(row.id),
    parentKey: keyOf(row.parent_id),
    title: textOf(row.title) ?? '',
    description: textOf(row.description),
    summary: textOf(row.summary),
    role,
    previousRole: role === 'blocked' ? (oneOf(PHASES, row.previous_role) ?? 'queue') : undefined,
    cancelled: role === 'terminal' && /^cancell?ed$/i.test(statusLabel ?? ''),
    statusLabel,
    priority: understood('priority', (value) => oneOf(PRIORITIES, value)),
    complexity: understood('complexity', (value) => (typeof value === 'number' ? value : undefined)),
    type: textOf(row.type),
    tags: namesOf(row.tags),
    ...propertiesOf(textOf(row.properties)),
    requiresVerification: /^(1|true)$/i.test(String(row.requires_verification)),
    createdAt: understood('created_at', timeOf),
    modifiedAt: understood('modified_at', timeOf),
    roleChangedAt: understood('role_changed_at', timeOf),
    ...(row.role === null &&
      row.lifecycle === 'none' && { role: PAGE.role, statusLabel: PAGE.statusLabel, page: true }),
    notes: [],
    moves: [],
  };
  if (Object.keys(kept).length > 0) metadata.v3 = 'v3' in metadata ? { ...kept, v3: metadata.v3 } : kept;
  return { ...item, metadata };
}
