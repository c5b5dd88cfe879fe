import { runHoldOf } from '../../../../rules/model/state.ts';
import { oneLine } from '../../../../rules/text/printable.ts';
import { isoTime, label } from '../../../../rules/text/text.ts';
import { itemById, itemsHeldByRuns, itemsUnderClaim } from '../../../../store/items/items.ts';
import { liveLeases } from '../../../../store/items/leases.ts';
import type { Tx } from '../../../../work/call/call.ts';
import { release } from '../../../../work/moves/release.ts';
import { print } from '../../../terminal/terminal.ts';
import { asPerson } from '../../frame/as-person.ts';
import type { Run } from '../../frame/command.ts';

async function whatIsHeld({ db }: Tx): Promise<string[]> {
  const lines = (await itemsUnderClaim(db)).map(
    (item) => `${label(item)} is claimed by ${item.claimedBy} until ${isoTime(item.claimExpiresAt ?? 0)}`,
  );
  for (const { resource, itemId, expiresAt } of await liveLeases(db))
    lines.push(`${label(await itemById(db, itemId))} leases ${resource} until ${isoTime(expiresAt)}`);
  for (const item of await itemsHeldByRuns(db))
    lines.push(`${label(item)} is held by a run, on ${runHoldOf(item)?.branch}`);
  return lines.length ? lines : ['Nothing is claimed or leased.'];
}

export const run: Run = asPerson('release', async (call, { args, flags }) => {
  const [itemId] = args;
  const resource = typeof flags.resource === 'string' ? flags.resource : undefined;
  if (itemId === undefined && resource === undefined) {
    for (const line of await call.read(whatIsHeld)) print(oneLine(line));
    return 0;
  }
  for (const { itemId: id, title, holder, resources, run: held } of await release(call, { itemId, resource })) {
    const freed = [
      ...(holder ? [`the claim of ${holder}`] : []),
      ...resources.map((key) => `the lease on ${key}`),
      ...(held ? ["the run's hold"] : []),
    ];
    print(oneLine(`${label({ id, title })}: freed ${freed.join(', ')}.`));
    if (held)
      print(oneLine(`Its work is on ${held.branch}${held.workdir ? `, in ${held.workdir}` : ''}, and yours to merge.`));
  }
  return 0;
});
