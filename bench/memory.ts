import { start } from './client.ts';
import { amountRow, figure, type Row } from './figures.ts';
import { advance, context, get, idsIn, list, NEXT, SEARCH } from './requests.ts';
import { seededProject } from './seed.ts';

const MOST_GROWTH = 1.05;

/** Reads and writes that leave the number of items as it is. */
export async function measureMemory(calls: number): Promise<Row[]> {
  const client = await start((await seededProject(10_000)).server);
  const ids = idsIn(await client.call(...list({ type: 'task', limit: 100 })));
  const resident: number[] = [];
  for (let made = 0; made < calls; made += 100) {
    const some = ids.slice((made % 1000) / 10).slice(0, 10);
    const requests = [
      ...some.flatMap((id) => [get(id), context(id), NEXT]),
      ...some.flatMap((id) => [advance(id, 'block'), get(id), advance(id, 'resume'), get(id), context(id), NEXT]),
      ...some.slice(0, 5).flatMap(() => [list({ role: 'queue' }), SEARCH]),
    ];
    for (const request of requests) await client.call(...request);
    resident.push(client.residentMiB());
  }
  await client.close();
  // Peaks, since the collector makes a saw of any single reading.
  const [early, peak] = [Math.max(...resident.slice(0, Math.ceil(resident.length / 2))), Math.max(...resident)];
  return [
    amountRow(`memory at 10,000: peak over ${figure(calls)} calls`, peak, 'MiB', 80),
    {
      what: 'memory: that peak against the peak of the first half',
      measured: `${figure(peak / early)} ×`,
      target: `flat: at most ${MOST_GROWTH} ×`,
      met: peak <= early * MOST_GROWTH,
    },
  ];
}
