import { type Request, start } from './client.ts';
import { ECHO, echoServer } from './echo.ts';
import { type Row, range, samples, timeRow, timesRow } from './figures.ts';
import { advance, context, create, get, idIn, list, NEXT, SEARCH } from './requests.ts';
import { DESCRIPTION, seededProject } from './seed.ts';

const WARM_UP = 200;
const ROUNDS = 300;
const CALLS = ['create', 'advance', 'next', 'get', 'item context', 'list page', 'search'];

/** An agent's round on each store in turn, with an echo after every call, so that drift in the machine cancels. */
export async function measureCalls(scale: boolean): Promise<{ ms: (call: string) => number; rows: Row[] }> {
  const stores = [];
  for (const size of scale ? [10_000, 100_000] : [10_000])
    stores.push({ size, client: await start((await seededProject(size)).server), echo: await start(echoServer()) });
  const times = samples();
  for (const round of range(WARM_UP + ROUNDS)) {
    if (round === WARM_UP + 1) times.clear();
    for (const { size, client, echo } of stores) {
      const timed = async (name: string, request: Request) => {
        const reply = await client.call(...request);
        times.add(`${name} ${size}`, reply.ms);
        times.add('echo', (await echo.call(...ECHO)).ms);
        return reply;
      };
      const id = idIn(await timed('next', NEXT));
      await timed('get', get(id));
      await timed('item context', context(id));
      await timed('advance', advance(id, 'start'));
      await timed('create', create({ title: `Follow up on round ${round}`, description: DESCRIPTION, type: 'task' }));
      await timed('list page', list({ role: 'queue' }));
      await timed('search', SEARCH);
    }
  }
  for (const { client, echo } of stores) await Promise.all([client.close(), echo.close()]);

  const ms = (call: string): number => times.median(`${call} 10000`);
  const echo = times.median('echo');
  const rows = [
    timeRow('echo server: round trip', echo),
    ...CALLS.map((call) => timesRow(`${call} at 10,000`, ms(call), echo, 'echo', /list|search/.test(call) ? 10 : 4)),
  ];
  const larger = (call: string) =>
    timesRow(
      `${call} at 100,000`,
      times.median(`${call} 100000`),
      ms(call),
      'its time at 10,000',
      call === 'search' ? 3 : 1.5,
    );
  return { ms, rows: scale ? [...rows, ...CALLS.map(larger)] : rows };
}
