import type { Contention } from '../../rules/gates/resources.ts';
import { waitAdvice } from '../../rules/gates/resources.ts';
import type { ResourceUse } from '../../rules/model/config.ts';
import type { Item } from '../../rules/model/item.ts';
import { hasLeased, markLeased } from '../../rules/model/state.ts';
import { policyFor, TOP_LEVEL } from '../../rules/policy/policy.ts';
import { conflict, Fault, invalid } from '../../rules/text/fault.ts';
import { isoTime, label, some } from '../../rules/text/text.ts';
import { entries } from '../../store/history/history.ts';
import { dropLease, dropLeasesOf, leasesOn, putLease } from '../../store/items/leases.ts';
import { updateItem } from '../../store/items/writes.ts';
import { visibleTo } from '../../store/sql/reach.ts';
import type { Tx } from '../call/call.ts';

const DEFAULT_TTL_SECONDS = 3600;

/** Resources come from an item's own traits, so its place in the tree is not read. */
const usesOf = ({ config }: Tx, item: Item): ResourceUse[] => policyFor(config, item, TOP_LEVEL).resources;
const exclusive = (uses: ResourceUse[]): ResourceUse[] => uses.filter(({ mode }) => mode === 'exclusive');
const keysOf = (uses: ResourceUse[]): string[] => uses.map(({ key }) => key);

/** For the ways into work that no gate judges first. It undoes the write that led there. */
export class ResourceUnavailable extends Fault {
  readonly contention: Contention;

  constructor(item: Item, contention: Contention) {
    super(
      'CONFLICT_ERROR',
      `${label(item)} would be in work without its leases. ${waitAdvice(contention)}`,
      'transient',
    );
    this.contention = contention;
  }
}

/** Which of `uses` have no room for this item, and when all will have at the latest. */
export async function contentionFor(tx: Tx, item: Item, uses: ResourceUse[]): Promise<Contention | undefined> {
  const keys = keysOf(exclusive(uses));
  if (keys.length === 0) return undefined;
  const others = (await leasesOn(tx.db, keys)).filter(({ itemId }) => itemId !== item.id);
  const inTheWay = keys.flatMap((key) => {
    const room = tx.config.resources.get(key)?.maxHolders ?? 1;
    return others.filter(({ resource }) => resource === key)[room - 1] ?? [];
  });
  if (inTheWay.length === 0) return undefined;
  return {
    contendedResources: inTheWay.map(({ resource }) => resource),
    retryAfterMs: Math.max(...inTheWay.map(({ expiresAt }) => expiresAt)) - tx.db.now,
  };
}

/** Takes all of an item's leases or throws. Returns the resources that it uses, advisory ones too. */
export async function takeLeases(tx: Tx, item: Item, uses = usesOf(tx, item)): Promise<string[]> {
  const { db, config, call } = tx;
  if (call.loaded.error && hasLeased(item))
    throw conflict(`The config has an error, so the resources of ${label(item)} are unknown. ${call.loaded.error}`);
  const contention = await contentionFor(tx, item, uses);
  if (contention) throw new ResourceUnavailable(item, contention);
  for (const { key, ttlSeconds } of exclusive(uses)) {
    const seconds = ttlSeconds ?? config.resources.get(key)?.defaultTtlSeconds ?? DEFAULT_TTL_SECONDS;
    await putLease(db, { resource: key, itemId: item.id, expiresAt: db.now + seconds * 1000 });
    await updateItem(db, item, markLeased(item));
  }
  return keysOf(uses);
}

/** When the item's leases on any of `keys` expire. */
export async function leaseExpiries(
  { db }: Tx,
  item: Item,
  keys: string[],
): Promise<Record<string, string> | undefined> {
  const own = keys.length ? (await leasesOn(db, keys)).filter(({ itemId }) => itemId === item.id) : [];
  return own.length
    ? Object.fromEntries(own.map(({ resource, expiresAt }) => [resource, isoTime(expiresAt)]))
    : undefined;
}

export async function freeLeases({ db }: Tx, item: Item): Promise<void> {
  if (item.role === 'work' && hasLeased(item)) await dropLeasesOf(db, item.id);
}

/** Follows an edit of items that are in work, or a trait or root gained after the start would need no lease. */
export async function adjustLeases(tx: Tx, edits: { before: Item; item: Item }[]): Promise<void> {
  const gains = new Map<Item, ResourceUse[]>();
  for (const { before, item } of edits) {
    const [had, needs] = [keysOf(exclusive(usesOf(tx, before))), exclusive(usesOf(tx, item))];
    for (const resource of had)
      if (!keysOf(needs).includes(resource)) await dropLease(tx.db, { resource, itemId: item.id });
    const added = needs.filter(({ key }) => !had.includes(key));
    gains.set(item, added);
  }
  // Only now, since one item may need what another has just let go.
  for (const [item, added] of gains) await takeLeases(tx, item, added);
}

/** Leases last only while an item is in work, so its last move is the one that took them. */
export async function holderOf({ db }: Tx, itemId: string) {
  if (!(await visibleTo(db, itemId))) return undefined;
  const [move] = await entries(db, { itemId, kind: 'moved' }, 1);
  return { holderItemId: itemId, acquiredByActorId: move?.actor?.id };
}

/** An item's resources, each with its own lease or else another's. A holder that is out of the reader's sight is not named. */
export async function leaseStandings(tx: Tx, item: Item, uses: ResourceUse[]) {
  const leases = uses.length ? await leasesOn(tx.db, keysOf(uses)) : [];
  const standings = [];
  for (const { key, mode } of uses) {
    const holders = leases.filter(({ resource }) => resource === key);
    const own = holders.find(({ itemId }) => itemId === item.id);
    const lease = own ?? holders.at(-1);
    const holder = lease && (await holderOf(tx, lease.itemId));
    standings.push({
      key,
      mode,
      holders: holders.length,
      held: own !== undefined,
      ...holder,
      expiresAt: lease?.expiresAt,
    });
  }
  return standings;
}

/** A reference is never repeated in an error, since a wrong one may be a secret. */
export function checkCredentialRefs(tx: Tx, item: Item, refs: string[]): void {
  const declared = keysOf(usesOf(tx, item));
  const known = [...new Set([...declared, ...tx.config.resources.keys()])];
  for (const [at, ref] of refs.entries()) {
    if (known.includes(ref)) continue;
    if (declared.length) throw invalid(`credentialRefs[${at}] is not a resource. Give one of: ${some(known)}.`);
    if (!/^[a-z0-9][a-z0-9\-_./]*$/.test(ref))
      throw invalid(
        `credentialRefs[${at}] must be a label of a-z, 0-9 and - _ . / Name the credential; never send it.`,
      );
  }
}
