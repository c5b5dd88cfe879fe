import {
  createLocalJWKSet,
  decodeJwt,
  decodeProtectedHeader,
  errors,
  type JWK,
  type JWTPayload,
  jwtVerify,
} from 'jose';
import type { Verification } from '../../../rules/model/actor.ts';
import type { Verifier } from '../../../rules/model/config.ts';
import { fragmentOf, isTrustedDid, trustsDids } from './did-web.ts';
import { Rejected, Unavailable } from './fetch-document.ts';
import { keysFor } from './keys.ts';

/** Public-key algorithms only: with HS256, anyone who has the public key could sign. */
const ALGORITHM = /^(EdDSA|Ed25519|[REP]S(256|384|512))$/;
const SKEW_SECONDS = 60;

interface Finding {
  verification: Verification;
  /** The DID that signed, which is then who the actor is. */
  did?: string;
}

function didOf({ iss }: JWTPayload, verifier: Verifier): string | undefined {
  if (!trustsDids(verifier)) return undefined;
  if (typeof iss === 'string' && isTrustedDid(verifier, iss)) return iss;
  const hasKeySet = verifier.jwksPath || verifier.jwksUri || verifier.oidcDiscovery;
  if (hasKeySet && !String(iss).startsWith('did:')) return undefined;
  throw new Rejected('its issuer is not in did_allowlist or did_pattern');
}

function candidates(keys: JWK[], kid: string | undefined, verifier: Verifier, did?: string): JWK[] {
  if (!did) return keys.filter((key) => kid === undefined || key.kid === kid);
  return verifier.didLooseKidMatch && keys.length === 1 ? keys : keys.filter((key) => key.kid === fragmentOf(kid));
}

async function signedClaims(proof: string, keys: JWK[], issuer?: string, audience?: string): Promise<JWTPayload> {
  const options = { issuer, audience, clockTolerance: SKEW_SECONDS, requiredClaims: ['exp'] };
  for (const key of keys) {
    try {
      // A set of one has jose check that the key is public, for signing, and fit for the algorithm.
      const set = createLocalJWKSet({ keys: [key] });
      return (await jwtVerify(proof, ({ alg }: { alg?: string }) => set({ alg }), options)).payload;
    } catch (error) {
      if (error instanceof errors.JWTExpired) throw new Rejected('it has expired');
      if (error instanceof errors.JWTClaimValidationFailed)
        throw new Rejected(`its ${error.claim} claim is missing or wrong`);
    }
  }
  throw new Rejected('no trusted key signed it');
}

async function check(proof: string, actorId: string, verifier: Verifier, home: string): Promise<Finding> {
  const { alg = '', kid } = decodeProtectedHeader(proof);
  if (!ALGORITHM.test(alg) || (verifier.algorithms.length && !verifier.algorithms.includes(alg)))
    throw new Rejected('its algorithm is not allowed');
  const did = didOf(decodeJwt(proof), verifier);
  const { keys, issuer, stale } = await keysFor(verifier, home, did);
  const signers = candidates(keys, kid, verifier, did);
  const { sub, exp = 0, iat } = await signedClaims(proof, signers, did ?? verifier.issuer ?? issuer, verifier.audience);
  const now = Date.now() / 1000;
  if (exp - Math.min(iat ?? now, now) > verifier.maxTokenLifetimeSeconds + SKEW_SECONDS)
    throw new Rejected('it lasts longer than max_token_lifetime_seconds');
  if (did && sub !== did) throw new Rejected('its sub claim is not the DID that signed it');
  if (verifier.requireSubMatch && sub !== actorId) throw new Rejected("its sub claim is not the actor's id");
  return { verification: { status: stale ? 'cached' : 'verified' }, did };
}

/** Never throws, and never repeats any part of the proof. */
export async function verifyProof(proof: string, actorId: string, verifier: Verifier, home: string): Promise<Finding> {
  try {
    return await check(proof, actorId, verifier, home);
  } catch (error) {
    if (error instanceof Unavailable) return { verification: { status: 'unavailable', reason: error.message } };
    return { verification: { status: 'rejected', reason: error instanceof Rejected ? error.message : 'it is no JWT' } };
  }
}
