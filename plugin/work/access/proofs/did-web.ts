import type { JWK } from 'jose';
import type { Verifier } from '../../../rules/model/config.ts';
import { isRecord } from '../../../rules/model/freeform.ts';
import { fetchDocument, isLoopback, Rejected, Unavailable } from './fetch-document.ts';

const DID_WEB = /^did:web:([a-z\d.-]+(?:%3a\d{1,5})?)((?::(?:[\w.-]|%20)+)*)$/i;
const MAX_LENGTH = 200;

export const trustsDids = ({ didAllowlist, didPattern }: Verifier): boolean =>
  didAllowlist.length > 0 || didPattern !== undefined;

/** A `*` stays within one segment and matches no escape, so it can add neither a port nor a path. */
function matches(pattern: string, did: string): boolean {
  const literal = (part: string): string => part.replace(/[^\w]/g, '\\$&');
  return new RegExp(`^${pattern.split(/\*+/).map(literal).join('[\\w.-]*')}$`).test(did);
}

export const isTrustedDid = ({ didAllowlist, didPattern }: Verifier, did: string): boolean =>
  did.length <= MAX_LENGTH && (didAllowlist.includes(did) || (didPattern !== undefined && matches(didPattern, did)));

function addressOf(did: string, verifier: Verifier): string {
  const [, host = '', path = ''] = DID_WEB.exec(did) ?? [];
  const address = `https://${decodeURIComponent(host)}${path.replaceAll(':', '/') || '/.well-known'}/did.json`;
  if (!host || /:\.{1,2}(:|$)/.test(path) || !URL.canParse(address))
    throw new Rejected('its issuer is no valid did:web');
  return verifier.allowInsecureUrl && isLoopback(new URL(address)) ? address.replace('https', 'http') : address;
}

export const fragmentOf = (id: unknown): string => String(id).replace(/^.*#/, '');

const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

/** The keys that a DID signs with, each under its fragment. Call it only for a trusted DID. */
export async function didKeys(did: string, verifier: Verifier): Promise<JWK[]> {
  const document = await fetchDocument(addressOf(did, verifier), verifier);
  if (document.id !== did) throw new Unavailable('the DID document is that of another DID');
  const asserting = listOf(document.assertionMethod);
  const absolute = (id: unknown): string => (String(id).startsWith('#') ? `${did}${id}` : String(id));
  const named = asserting.filter((entry) => typeof entry === 'string').map(absolute);
  const listed = listOf(document.verificationMethod)
    .filter(isRecord)
    .filter(({ id }) => !verifier.didStrictRelationship || named.includes(absolute(id)));
  return [...listed, ...asserting.filter(isRecord)].flatMap(({ id, publicKeyJwk }) =>
    isRecord(publicKeyJwk) ? [{ ...publicKeyJwk, kid: fragmentOf(id) }] : [],
  );
}
