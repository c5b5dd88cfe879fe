import { notFound } from '../../../rules/text/fault.ts';
import { isoTime } from '../../../rules/text/text.ts';
import { leasesInReach } from '../../../store/items/leases.ts';
import { name, pageSize, time } from '../../../tools/frame/args.ts';
import type { Call } from '../../../work/call/call.ts';
import { type Hold, holdsOf } from '../../../work/claims/lease-history.ts';
import { holderOf } from '../../../work/claims/leases.ts';
import { release } from '../../../work/moves/release.ts';
import type { Route } from '../exchange.ts';
import { paramOf, v3Route } from './route.ts';

/** Actors are named only to a person, as v3 names them only to an admin. */
const holdBody = (
  { caller: { person } }: Call,
  { resource, itemId, acquiredAt, expiresAt, acquiredBy, end }: Hold,
) => ({
  resourceKey: resource,
  holderItemId: itemId,
  acquiredByActorId: person ? acquiredBy : undefined,
  acquiredAt: isoTime(acquiredAt),
  expiresAt: isoTime(expiresAt),
  releasedAt: end && isoTime(end.at),
  releaseReason: end?.reason,
  releasedByActorId: person ? end?.by : undefined,
});

export const LEASE_ROUTES: Route[] = [
  v3Route('GET', '/resources/leases', 'The live leases', {
    run: (call) =>
      call.read(async (tx) => {
        const leases: object[] = [];
        for (const lease of await leasesInReach(tx.db)) {
          const holder = await holderOf(tx, lease.itemId);
          const hold = holdBody(call, { ...lease, acquiredBy: holder?.acquiredByActorId });
          leases.push({ ...hold, originalAcquiredAt: hold.acquiredAt });
        }
        return { body: { leases } };
      }),
  }),
  v3Route('GET', '/resources/leases/history', 'Who held which resource, newest first', {
    query: { key: name, at: time, limit: pageSize(500) },
    async run(call, { query: { key, at, limit = 100 } }) {
      const holds = await call.read(({ db }) => holdsOf(db, { resource: key, at, limit }));
      return { body: { intervals: holds.map((hold) => holdBody(call, hold)) } };
    },
  }),
  v3Route('DELETE', '/resources/leases/:key', 'Free the leases on a resource', {
    access: ['person'],
    async run(call, { c }) {
      const resource = paramOf(c, 'key');
      const held = await call.read(({ db }) => leasesInReach(db));
      if (!held.some((lease) => lease.resource === resource))
        throw notFound(`There is no lease on "${resource}". GET /resources/leases lists them.`);
      return { body: { resourceKey: resource, releasedCount: (await release(call, { resource })).length } };
    },
  }),
];
