import { freeformOf, isRecord, keysOf } from '../../../rules/model/freeform.ts';
import type { Freeform } from '../../../rules/model/item.ts';
import { invalid } from '../../../rules/text/fault.ts';
import { bodyOf, type Exchange } from '../exchange.ts';
import { Refusal } from './reply.ts';

export const PATCH_TYPES = ['application/merge-patch+json', 'application/json'];

const SERVER_OWNED = `id role previousRole roleChangedAt depth createdAt modifiedAt version claimedBy claimedAt
  claimExpiresAt originalClaimedAt`.split(/\s+/);

export async function patchOf(c: Exchange): Promise<object> {
  const mediaType = c.req.header('content-type')?.split(';')[0]?.trim().toLowerCase() ?? '';
  if (!PATCH_TYPES.includes(mediaType)) {
    const accepted = { 'Accept-Patch': PATCH_TYPES.join(', ') };
    throw new Refusal(415, 'unsupported_media_type', `Send Content-Type: ${PATCH_TYPES[0]}.`, accepted);
  }
  if (!c.req.header('if-match'))
    throw new Refusal(400, 'precondition_required', 'If-Match is required. GET the item, and send its ETag.');
  const patch = await bodyOf(c);
  const owned = SERVER_OWNED.filter((field) => field in patch);
  if (owned.length) {
    const message = `The server sets ${owned.join(', ')}, so leave that out. POST /items/ID/advance changes a role.`;
    throw new Refusal(400, 'field_not_patchable', message);
  }
  for (const field of ['title', 'priority', 'requiresVerification'])
    if (patch[field] === null) throw invalid(`${field} can't be cleared. Give a value, or leave it out.`);
  return patch;
}

/** RFC 7396. */
function merged(old: unknown, patch: unknown): unknown {
  if (!isRecord(patch)) return patch;
  const result = new Map(Object.entries(isRecord(old) ? old : {}));
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) result.delete(key);
    else result.set(key, merged(result.get(key), value));
  }
  return Object.fromEntries(result);
}

/** An edit merges only the top keys, so what lies under each is merged here first. */
export function nestedMerge(old: Freeform | null, patch: Freeform | null | undefined): Freeform | null | undefined {
  const [before, given] = [keysOf(old), keysOf(patch)];
  if (!given) return patch;
  const changes = Object.entries(given).filter(([key, value]) => before || value !== null || key === 'traits');
  return freeformOf(Object.fromEntries(changes.map(([key, value]) => [key, merged(before?.[key], value)])));
}
