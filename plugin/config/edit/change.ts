export const KINDS = ['schema', 'trait', 'flow', 'check'] as const;
export type Kind = (typeof KINDS)[number];
export type Fields = Record<string, unknown>;

export interface Rename {
  from: string;
  to: string;
}

/** One write to one entry of the config. */
export interface Change {
  operation: 'create' | 'edit' | 'delete';
  kind: Kind;
  name: string;
  definition?: unknown;
  preset?: string;
  set?: Fields;
  addNotes?: Fields[];
  updateNotes?: Fields[];
  removeNotes?: string[];
  renameNotes?: Rename[];
}
