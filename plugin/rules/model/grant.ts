import { Fault } from '../text/fault.ts';
import { some } from '../text/text.ts';

export const SCOPES = ['read', 'agent', 'attest', 'person'] as const;

export type Scope = (typeof SCOPES)[number];

/** What a bearer token allows. */
export interface Grant {
  /** The token's own id. Tokens may share a name, and are then one actor. */
  id?: string;
  name: string;
  scope: Scope;
  /** The root items that it is limited to. */
  roots?: string[];
}

export const forbidden = (message: string): Fault => new Fault('FORBIDDEN', message);

/** A local caller has no grant, and passes. */
export function requireScope(grant: Grant | undefined, ...scopes: Scope[]): void {
  if (!grant || scopes.includes(grant.scope)) return;
  throw forbidden(
    `This needs a token with the scope ${scopes.join(' or ')}; "${grant.name}" has ${grant.scope}. A person makes one on the server, with its token command.`,
  );
}

/** For what belongs to the whole project. `what` starts the sentence. */
export function requireWholeProject(grant: Pick<Grant, 'roots'> | undefined, what: string): void {
  if (grant?.roots) throw forbidden(`${what} needs a token that is not limited to roots (${some(grant.roots)}).`);
}
