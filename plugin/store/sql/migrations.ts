import type { ItemState } from '../../rules/model/state.ts';
import { stateInFormat2 } from '../../rules/model/state-upgrade.ts';
import { Fault } from '../../rules/text/fault.ts';

/** What an engine puts into the shared SQL. */
export interface Dialect {
  /** A key that counts up and is never used twice. */
  serial: string;
  /** Text that sorts by its bytes, which prefix ranges rely on. */
  bytewise: string;
  /** Ends a small table that is only ever read by its key. */
  keyed: string;
  search: string;
  appendOnly(table: string): string;
}

const first = ({ serial, bytewise, keyed, search, appendOnly }: Dialect): string => `
CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL) ${keyed};

CREATE TABLE items (
  n ${serial},
  id ${bytewise} NOT NULL UNIQUE,
  uuid ${bytewise} NOT NULL UNIQUE,
  parent_id ${bytewise},
  path ${bytewise} NOT NULL,
  depth INTEGER NOT NULL,
  role TEXT NOT NULL,
  previous_role TEXT,
  outcome TEXT,
  status_label TEXT,
  priority TEXT NOT NULL,
  complexity INTEGER,
  urgency INTEGER NOT NULL,
  type TEXT,
  requires_verification INTEGER NOT NULL,
  created_at BIGINT NOT NULL,
  modified_at BIGINT NOT NULL,
  role_changed_at BIGINT NOT NULL,
  deleted_at BIGINT,
  pending_cascade TEXT,
  awaiting TEXT,
  claimed_by TEXT,
  claimed_at BIGINT,
  claim_expires_at BIGINT,
  children INTEGER NOT NULL,
  open_children INTEGER NOT NULL,
  unmet INTEGER NOT NULL,
  held INTEGER NOT NULL,
  title TEXT NOT NULL,
  tags TEXT NOT NULL,
  traits TEXT NOT NULL,
  state TEXT NOT NULL,
  summary TEXT NOT NULL,
  description TEXT,
  metadata TEXT,
  properties TEXT
);
CREATE INDEX items_by_parent ON items (parent_id, created_at, n);
CREATE INDEX items_by_path ON items (path) WHERE path <> '';
CREATE INDEX items_by_age ON items (created_at, n) WHERE deleted_at IS NULL;
CREATE INDEX items_by_role ON items (role, created_at, n) WHERE deleted_at IS NULL;
CREATE INDEX items_ready ON items (role, urgency, created_at, n)
  WHERE deleted_at IS NULL AND role <> 'terminal' AND unmet = 0 AND held = 0 AND open_children = 0;
CREATE INDEX items_open_by_parent ON items (parent_id, urgency, created_at, n)
  WHERE deleted_at IS NULL AND role <> 'terminal' AND parent_id IS NOT NULL;
CREATE INDEX items_nesting ON items (parent_id) WHERE children > 0;
CREATE INDEX items_stuck ON items (created_at, n)
  WHERE deleted_at IS NULL AND role <> 'terminal' AND (role = 'blocked' OR unmet > 0 OR held > 0);
CREATE INDEX items_queued_parents ON items (role) WHERE deleted_at IS NULL AND role = 'queue' AND open_children > 0;
CREATE INDEX items_cascading ON items (pending_cascade) WHERE pending_cascade IS NOT NULL;
CREATE INDEX items_awaiting ON items (awaiting) WHERE awaiting IS NOT NULL;
-- On an expression, or the planner would take the primary key instead.
CREATE INDEX items_deleted ON items ((n + 0)) WHERE deleted_at IS NOT NULL;
CREATE INDEX items_claimed ON items (claimed_by) WHERE claimed_by IS NOT NULL;

CREATE TABLE tallies (
  role TEXT NOT NULL, priority TEXT NOT NULL, type TEXT NOT NULL, total INTEGER NOT NULL,
  PRIMARY KEY (role, priority, type)
) ${keyed};
CREATE TABLE item_tags (tag TEXT NOT NULL, item_id ${bytewise} NOT NULL, PRIMARY KEY (tag, item_id)) ${keyed};
CREATE TABLE aliases (alias TEXT NOT NULL, item_id ${bytewise} NOT NULL, PRIMARY KEY (alias, item_id)) ${keyed};

CREATE TABLE notes (
  n ${serial},
  id ${bytewise} NOT NULL UNIQUE,
  item_id ${bytewise} NOT NULL,
  key TEXT NOT NULL,
  role TEXT NOT NULL,
  author TEXT,
  written_in TEXT NOT NULL,
  round INTEGER NOT NULL,
  created_at BIGINT NOT NULL,
  modified_at BIGINT NOT NULL,
  body TEXT NOT NULL,
  UNIQUE (item_id, key)
);

CREATE TABLE dependencies (
  n ${serial},
  id ${bytewise} NOT NULL UNIQUE,
  type TEXT NOT NULL,
  -- For both blocking types the source is the blocker; the type says which way round it was written.
  source_id ${bytewise} NOT NULL,
  target_id ${bytewise} NOT NULL,
  unblock_at TEXT,
  created_at BIGINT NOT NULL
);
CREATE INDEX dependencies_by_source ON dependencies (source_id, target_id);
CREATE INDEX dependencies_by_target ON dependencies (target_id);

CREATE TABLE evidence (
  n ${serial},
  item_id ${bytewise} NOT NULL,
  name TEXT NOT NULL,
  command TEXT NOT NULL,
  cwd TEXT NOT NULL,
  status TEXT NOT NULL,
  exit_code INTEGER,
  duration_ms INTEGER NOT NULL,
  commit_id TEXT,
  fingerprint TEXT,
  reusable INTEGER NOT NULL,
  reused INTEGER NOT NULL,
  round INTEGER,
  attested_by TEXT,
  at BIGINT NOT NULL,
  output TEXT NOT NULL
);
CREATE INDEX evidence_by_fingerprint ON evidence (fingerprint, n);
CREATE INDEX evidence_by_item ON evidence (item_id, n);

CREATE TABLE history (
  n ${serial},
  at BIGINT NOT NULL,
  item_id ${bytewise},
  kind TEXT NOT NULL,
  actor TEXT,
  config TEXT NOT NULL,
  detail TEXT NOT NULL
);
CREATE INDEX history_by_item ON history (item_id, n);
CREATE INDEX history_by_kind ON history (kind, n) WHERE kind <> 'created';
${appendOnly('history')}

CREATE TABLE leases (
  resource TEXT NOT NULL,
  item_id ${bytewise} NOT NULL,
  acquired_at BIGINT NOT NULL,
  expires_at BIGINT NOT NULL,
  PRIMARY KEY (resource, item_id)
) ${keyed};
CREATE INDEX leases_by_item ON leases (item_id);

CREATE TABLE requests (key TEXT PRIMARY KEY, at BIGINT NOT NULL, reply TEXT);
CREATE INDEX requests_by_age ON requests (at);

CREATE TABLE root_configs (
  root_id ${bytewise} PRIMARY KEY, fingerprint TEXT NOT NULL, modified_at BIGINT NOT NULL, body TEXT NOT NULL
);

CREATE TABLE tokens (
  hash TEXT PRIMARY KEY,
  id TEXT NOT NULL UNIQUE,
  name TEXT NOT NULL,
  scope TEXT NOT NULL,
  roots TEXT,
  created_at BIGINT NOT NULL,
  expires_at BIGINT,
  revoked_at BIGINT
) ${keyed};

CREATE TABLE plan_documents (
  root_id ${bytewise} NOT NULL,
  slug TEXT NOT NULL,
  status TEXT NOT NULL,
  adopted_by TEXT,
  created_at BIGINT NOT NULL,
  modified_at BIGINT NOT NULL,
  body TEXT NOT NULL,
  PRIMARY KEY (root_id, slug)
);
${search}`;

const second = ({ bytewise }: Dialect): string => `
ALTER TABLE history ADD COLUMN writes TEXT;

ALTER TABLE evidence ADD COLUMN snapshot TEXT;
ALTER TABLE evidence ADD COLUMN workdir TEXT;
ALTER TABLE evidence ADD COLUMN branch TEXT;
ALTER TABLE evidence ADD COLUMN flaky INTEGER NOT NULL DEFAULT 0;
ALTER TABLE evidence ADD COLUMN log TEXT;
CREATE INDEX evidence_failures ON evidence (n) WHERE status <> 'passed';

CREATE TABLE changes (
  item_id ${bytewise} NOT NULL,
  purpose ${bytewise} NOT NULL,
  round INTEGER NOT NULL,
  workdir TEXT NOT NULL,
  commit_id TEXT,
  at BIGINT NOT NULL,
  change TEXT,
  PRIMARY KEY (item_id, purpose)
);
CREATE INDEX changes_by_age ON changes (at);
CREATE INDEX changes_by_purpose ON changes (purpose);`;

const third = ({ bytewise }: Dialect): string => `
CREATE TABLE tracked_plans (
  root_id ${bytewise} PRIMARY KEY,
  path TEXT NOT NULL,
  origin TEXT NOT NULL,
  plan_identity TEXT,
  untracked INTEGER NOT NULL,
  revision INTEGER NOT NULL,
  marks_due INTEGER NOT NULL,
  versions TEXT NOT NULL
);

CREATE TABLE plan_lines (
  item_id ${bytewise} PRIMARY KEY,
  root_id ${bytewise} NOT NULL,
  ticked TEXT,
  detail TEXT NOT NULL
);
CREATE INDEX plan_lines_by_root ON plan_lines (root_id);
CREATE INDEX aliases_by_item ON aliases (item_id);`;

export interface Migration {
  sql?(dialect: Dialect): string;
  /** Gives each item's state its new form. */
  state?(old: ItemState): ItemState;
}

/** The store's format version is the number of these that it has had. A released one never changes. */
export const MIGRATIONS: Migration[] = [{ sql: first }, { sql: second, state: stateInFormat2 }, { sql: third }];

export interface StateRow {
  state: string;
  n: number;
}

export const STORED_STATES = "SELECT state, n FROM items WHERE state <> '{}'";

/** The rows that a migration changes, as they are to be written. */
export const upgradedStates = (rows: StateRow[], upgrade: (old: ItemState) => ItemState): StateRow[] =>
  rows
    .map(({ state, n }) => ({ state: JSON.stringify(upgrade(JSON.parse(state))), n }))
    .filter(({ state }, at) => state !== rows[at]?.state);

export const newerStore = (where: string, found: number, known = MIGRATIONS.length): Fault =>
  new Fault(
    'DATABASE_ERROR',
    `The store ${where} is from a newer release (format ${found}; this one reads up to ${known}). It was left untouched. Update taskorch.`,
  );
