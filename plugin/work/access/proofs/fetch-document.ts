import type { Verifier } from '../../../rules/model/config.ts';
import { isRecord } from '../../../rules/model/freeform.ts';

export const MAX_BYTES = 256 * 1024;
const TIMEOUT_MS = 5000;

/** The proof is at fault. The message is ours, and never quotes the proof. */
export class Rejected extends Error {}

/** The keys could not be had, so nothing is known of the proof. */
export class Unavailable extends Error {}

export const isLoopback = ({ hostname }: URL): boolean => /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);

export function asDocument(text: string): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(text);
    if (isRecord(value)) return value;
  } catch {
    // Refused below.
  }
  throw new Unavailable('the key document is not a JSON object');
}

async function download(url: URL): Promise<string> {
  // A redirect could lead to a host that the config never named.
  const response = await fetch(url, { redirect: 'manual', signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (response.status !== 200 || !response.body) {
    await response.body?.cancel();
    throw new Unavailable(`the key server answered ${response.status}`);
  }
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of response.body) {
    size += chunk.length;
    if (size > MAX_BYTES) throw new Unavailable('the key document is larger than 256 KiB');
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString('utf8');
}

export async function fetchDocument(address: unknown, verifier: Verifier): Promise<Record<string, unknown>> {
  if (typeof address !== 'string' || !URL.canParse(address)) throw new Unavailable('the address of the keys is no URL');
  const url = new URL(address);
  const plainAllowed = url.protocol === 'http:' && verifier.allowInsecureUrl && isLoopback(url);
  if (url.protocol !== 'https:' && !plainAllowed)
    throw new Unavailable('keys must come over https, or from loopback with allow_insecure_url');
  try {
    return asDocument(await download(url));
  } catch (error) {
    throw error instanceof Unavailable ? error : new Unavailable('the key server could not be reached within 5 s');
  }
}
