import { readFile, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { JWK } from 'jose';
import type { Verifier } from '../../../rules/model/config.ts';
import { isRecord } from '../../../rules/model/freeform.ts';
import { didKeys } from './did-web.ts';
import { asDocument, fetchDocument, MAX_BYTES, Unavailable } from './fetch-document.ts';

interface Keys {
  keys: JWK[];
  /** From OIDC discovery. */
  issuer?: string;
  /** Past their time, and kept because the source is down. */
  stale?: true;
}

interface Cached {
  good?: Keys;
  until: number;
  answer: Promise<Keys>;
}

const MAX_CACHED = 1000;
/** A source that is down is not asked again on every call. */
const RETRY_SECONDS = 10;

/** By verifier, so that a saved config starts afresh; then by DID, or the empty string. */
const caches = new WeakMap<Verifier, Map<string, Cached>>();

function keysIn({ keys }: Record<string, unknown>): JWK[] {
  if (!Array.isArray(keys)) throw new Unavailable('the key document has no "keys" list');
  return keys.filter(isRecord);
}

async function fileText(file: string): Promise<string> {
  const stats = await stat(file).catch(() => undefined);
  if (!stats?.isFile() || stats.size > MAX_BYTES) throw new Unavailable('jwks_path is no file of at most 256 KiB');
  return readFile(file, 'utf8').catch(() => {
    throw new Unavailable('jwks_path cannot be read');
  });
}

async function load(verifier: Verifier, home: string, did?: string): Promise<Keys> {
  const { jwksPath, jwksUri, oidcDiscovery } = verifier;
  if (did) return { keys: await didKeys(did, verifier) };
  if (jwksPath) return { keys: keysIn(asDocument(await fileText(resolve(home, jwksPath)))) };
  if (jwksUri) return { keys: keysIn(await fetchDocument(jwksUri, verifier)) };
  const { jwks_uri, issuer } = await fetchDocument(oidcDiscovery, verifier);
  if (typeof issuer !== 'string') throw new Unavailable('the discovery document names no issuer');
  return { keys: keysIn(await fetchDocument(jwks_uri, verifier)), issuer };
}

/** The keys of a trusted DID, or else of the config's key set. Calls that overlap share one fetch. */
export function keysFor(verifier: Verifier, home: string, did?: string): Promise<Keys> {
  const cache = caches.get(verifier) ?? new Map<string, Cached>();
  caches.set(verifier, cache);
  const name = did ?? '';
  const known = cache.get(name);
  if (known && Date.now() < known.until) return known.answer;
  const entry: Cached = {
    good: known?.good,
    until: Infinity,
    answer: load(verifier, home, did).then(
      (keys) => {
        entry.good = keys;
        entry.until = Date.now() + verifier.cacheTtlSeconds * 1000;
        return keys;
      },
      (error) => {
        entry.until = Date.now() + Math.min(RETRY_SECONDS, verifier.cacheTtlSeconds) * 1000;
        if (entry.good && verifier.staleOnError) return { ...entry.good, stale: true };
        throw error;
      },
    ),
  };
  cache.delete(name);
  if (cache.size >= MAX_CACHED) cache.delete(cache.keys().next().value ?? '');
  cache.set(name, entry);
  return entry.answer;
}
