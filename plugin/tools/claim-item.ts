import type { Item } from '../rules/model/item.ts';
import { Fault, invalid } from '../rules/text/fault.ts';
import { isoTime } from '../rules/text/text.ts';
import { findItem } from '../store/items/items.ts';
import { policyRefusal } from '../work/access/proofs/policy.ts';
import type { Tx } from '../work/call/call.ts';
import { claim, giveUp } from '../work/claims/claims.ts';
import { nextItems } from '../work/standing/next.ts';
import { brief, described, integer, list, name, type Parsed, shape, unlisted } from './frame/args.ts';
import { filterOf } from './frame/item-args.ts';
import { defineTool } from './frame/tool.ts';
import { SELECTOR } from './get-next-item.ts';

const DEFAULT_TTL_SECONDS = 900;
const DAY_SECONDS = 86_400;

const wanted = shape({
  itemId: name,
  selector: described("get_next_item's filters", brief(shape(SELECTOR))),
  ttlSeconds: integer(1, DAY_SECONDS),
  claimRef: name,
  // The actor holds the claim, whatever this says.
  agentId: unlisted(name),
});

async function named({ db }: Tx, ref: string): Promise<Item | undefined> {
  try {
    return await findItem(db, ref);
  } catch (error) {
    if (error instanceof Fault && error.code === 'RESOURCE_NOT_FOUND') return undefined;
    throw error;
  }
}

async function selected(tx: Tx, { orderBy, ...filters }: Parsed<typeof wanted>['selector'] = {}) {
  return (await nextItems(tx, await filterOf(tx.db, filters), { limit: 1, orderBy, toClaim: true }))[0]?.item;
}

async function claimOne(tx: Tx, actorId: string, entry: Parsed<typeof wanted>): Promise<[object, string[]]> {
  const { itemId, selector, ttlSeconds = DEFAULT_TTL_SECONDS, claimRef } = entry;
  const reason = await policyRefusal(tx);
  if (reason) return [{ itemId, outcome: 'rejected_by_policy', reason, claimRef }, []];
  const item = itemId === undefined ? await selected(tx, selector) : await named(tx, itemId);
  if (!item && selector) return [{ outcome: 'no_match', kind: 'permanent', code: 'no_match', claimRef }, []];
  if (!item) return [{ itemId, outcome: 'not_found', claimRef }, []];
  const result = await claim(tx, item, actorId, ttlSeconds);
  if (result.outcome === 'already_claimed')
    return [{ itemId: item.id, ...result, kind: 'transient', contendedItemId: item.id, claimRef }, []];
  if (result.outcome !== 'success') return [{ itemId: item.id, ...result, claimRef }, []];
  const { heldSince, expiresAt, freed } = result;
  const view = {
    itemId: item.id,
    outcome: 'success',
    ...(selector && { selectorResolved: true, title: item.title }),
    claimedBy: actorId,
    claimedAt: isoTime(heldSince ?? tx.db.now),
    originalClaimedAt: heldSince && isoTime(heldSince),
    claimExpiresAt: isoTime(expiresAt),
    claimRef,
  };
  return [view, freed];
}

async function releaseOne(tx: Tx, actorId: string, ref: string, freed: string[]): Promise<object> {
  const reason = await policyRefusal(tx);
  if (reason) return { itemId: ref, outcome: 'rejected_by_policy', reason };
  const item = await named(tx, ref);
  if (!item) return { itemId: ref, outcome: 'not_found' };
  const released = freed.includes(item.id) || (await giveUp(tx, item, actorId));
  return { itemId: item.id, outcome: released ? 'success' : 'not_claimed_by_you' };
}

export const claimItem = defineTool({
  name: 'claim_item',
  description:
    'Claim an item for actor {id}, by itemId or selector. Frees your last claim. Repeat within ttlSeconds (900) to keep it.',
  effect: 'writes',
  args: { claims: list(wanted), releases: list(shape({ itemId: name }, ['itemId'])) },
  async run(call, { claims = [], releases = [] }) {
    const actorId = call.caller.actor?.id;
    if (actorId === undefined) throw invalid('A claim belongs to an actor. Add actor: {id, kind}.');
    const [entry, ...more] = claims;
    if (!entry && releases.length === 0)
      throw invalid('Give claims: [{itemId}] or [{selector: {}}], or releases: [{itemId}].');
    if (more.length) throw invalid('An actor holds one claim at a time. Send one entry in claims.');
    if (entry && (entry.itemId === undefined) === (entry.selector === undefined))
      throw invalid('claims[0] takes one of itemId and selector. The selector {} takes the best item.');
    return call.write(
      async (tx) => {
        const [result, freed] = entry ? await claimOne(tx, actorId, entry) : [undefined, []];
        const releaseResults: object[] = [];
        for (const { itemId } of releases) releaseResults.push(await releaseOne(tx, actorId, itemId, freed));
        return { claimResults: result ? [result] : [], releaseResults };
      },
      { replies: true },
    );
  },
});
