export const SCOPES = ['read', 'agent', 'attest', 'person'] as const;

export type Scope = (typeof SCOPES)[number];

/** What a bearer token allows. */
export interface Grant {
  name: string;
  scope: Scope;
  /** The root items that it is limited to. */
  roots?: string[];
}
