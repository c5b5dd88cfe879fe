import { DEPENDENCY_TYPES, PHASES, PRIORITIES, ROLES, THRESHOLDS } from '../../rules/model/item.ts';
import { ENTRY_KINDS } from '../history/history.ts';

/** What a field holds: a kind of value, or one of some words. */
export type Holds =
  | 'id'
  | 'uuid'
  | 'text'
  | 'whole'
  | 'time'
  | 'flag'
  | 'texts'
  | 'object'
  | 'actor'
  | 'state'
  | 'freeform'
  | readonly string[];

/** A field with a `usual` value is written only when it has another. */
interface Field {
  holds: Holds;
  usual?: unknown;
}

interface Table {
  table: string;
  /** The fields that tell its records apart. */
  key?: string[];
  /** It has no `n`, so it is sorted by its key. */
  keyed?: true;
  fields: Record<string, Field>;
}

const always = (holds: Holds): Field => ({ holds });
const maybe = (holds: Holds, usual: unknown = null): Field => ({ holds, usual });
const [id, text, time] = [always('id'), always('text'), always('time')];

/** The records of an export, in its order. A field's column is its name in snake case. */
export const RECORDS = {
  item: {
    table: 'items',
    key: ['id'],
    fields: {
      id,
      title: text,
      role: always(ROLES),
      parentId: maybe('id'),
      previousRole: maybe(PHASES),
      outcome: maybe(['done', 'cancelled']),
      statusLabel: maybe('text'),
      priority: maybe(PRIORITIES, 'medium'),
      complexity: maybe('whole'),
      type: maybe('text'),
      tags: maybe('texts', []),
      traits: maybe('texts', []),
      summary: maybe('text', ''),
      description: maybe('text'),
      metadata: maybe('freeform'),
      properties: maybe('freeform'),
      requiresVerification: maybe('flag', false),
      pendingCascade: maybe(['first_task_started', 'all_tasks_complete', 'all_features_complete', 'child_reopened']),
      awaiting: maybe(['start', 'finish']),
      claimedBy: maybe('text'),
      claimedAt: maybe('time'),
      claimExpiresAt: maybe('time'),
      state: maybe('state', {}),
      uuid: always('uuid'),
      createdAt: time,
      modifiedAt: time,
      roleChangedAt: time,
      deletedAt: maybe('time'),
    },
  },
  alias: { table: 'aliases', key: ['itemId', 'alias'], keyed: true, fields: { itemId: id, alias: text } },
  note: {
    table: 'notes',
    key: ['itemId', 'key'],
    fields: {
      itemId: id,
      key: text,
      role: always(PHASES),
      body: text,
      author: maybe('actor'),
      writtenIn: always(THRESHOLDS),
      round: maybe('whole', 0),
      id,
      createdAt: time,
      modifiedAt: time,
    },
  },
  dependency: {
    table: 'dependencies',
    key: ['id'],
    fields: {
      sourceId: id,
      targetId: id,
      type: always(DEPENDENCY_TYPES),
      unblockAt: maybe(THRESHOLDS),
      id,
      createdAt: time,
    },
  },
  plan: {
    table: 'plan_documents',
    key: ['rootId', 'slug'],
    keyed: true,
    fields: {
      rootId: maybe('text', ''),
      slug: text,
      status: always(['pending', 'adopted']),
      adoptedBy: maybe('text'),
      body: text,
      createdAt: time,
      modifiedAt: time,
    },
  },
  rootConfig: {
    table: 'root_configs',
    key: ['rootId'],
    keyed: true,
    fields: { rootId: id, fingerprint: text, body: text, modifiedAt: time },
  },
  meta: { table: 'meta', key: ['key'], keyed: true, fields: { key: text, value: text } },
  evidence: {
    table: 'evidence',
    fields: {
      itemId: id,
      name: text,
      command: text,
      cwd: text,
      status: always(['passed', 'failed', 'timeout']),
      exitCode: maybe('whole'),
      durationMs: always('whole'),
      commitId: maybe('text'),
      fingerprint: maybe('text'),
      reused: maybe('flag', false),
      attestedBy: maybe('text'),
      at: time,
      output: maybe('text', ''),
    },
  },
  history: {
    table: 'history',
    fields: {
      at: time,
      itemId: maybe('id'),
      kind: always(ENTRY_KINDS),
      actor: maybe('actor'),
      detail: maybe('object', {}),
      config: text,
    },
  },
} satisfies Record<string, Table>;

export type RecordKind = keyof typeof RECORDS;
export type Values = Record<string, unknown>;

export const RECORD_KINDS = Object.keys(RECORDS) as RecordKind[];
export const tableOf = (kind: RecordKind): Table => RECORDS[kind];
export const snakeCase = (name: string): string => name.replace(/[A-Z]/g, (upper) => `_${upper.toLowerCase()}`);

/** The tables and columns that an export omits. A test fails on one that is neither here nor above. */
export const LEFT_OUT = {
  'kept as the order of the lines': ['items.n', 'notes.n', 'dependencies.n', 'evidence.n', 'history.n'],
  'worked out again': [
    ...['path', 'depth', 'urgency', 'children', 'open_children', 'unmet', 'held'].map((column) => `items.${column}`),
    ...['tallies', 'item_tags', 'item_words', 'item_grams', 'note_words', 'note_grams'],
  ],
  'true only of the store that saw it': ['leases', 'requests', 'tokens', 'evidence.reusable', 'evidence.round'],
};
