import { type Client, type Request, start } from './client.ts';
import { figure, median, type Row, range } from './figures.ts';
import { gatedProject } from './project.ts';
import { advance, context, create, idIn, idsIn, NEXT } from './requests.ts';

const SIZE = 10_000;
const BATCH = 250;

type Shape = (client: Client, project: ReturnType<typeof gatedProject>) => Promise<Record<string, number>>;

async function many(client: Client, parentId?: string): Promise<string[]> {
  const ids: string[] = [];
  while (ids.length < SIZE) {
    const items = range(BATCH).map((n) => ({ title: `Task ${ids.length + n}` }));
    ids.push(...idsIn(await client.call('manage_items', { operation: 'create', parentId, items }, /"id"/)));
  }
  return ids;
}

const link = (args: object): Request => ['manage_dependencies', { operation: 'create', ...args }, /"created"/];
const once = async (client: Client, request: Request) => (await client.call(...request)).ms;

async function repeated(client: Client, request: Request, times = 9): Promise<number> {
  const taken = [];
  for (const _ of range(times)) taken.push(await once(client, request));
  return median(taken);
}

const SHAPES: Record<string, Shape> = {
  async 'one parent with 10,000 children'(client) {
    const parentId = idIn(await client.call(...create({ title: 'Parent' })));
    const [first = ''] = await many(client, parentId);
    return {
      create: await repeated(client, create({ title: 'One more', parentId })),
      next: await repeated(client, ['get_next_item', { parentId }, /"title"/]),
      overview: await repeated(client, ['query_items', { operation: 'overview', itemId: parentId }, /Task/]),
      'start a child': await once(client, advance(first, 'start')),
      'hold the parent': await once(client, advance(parentId, 'hold')),
    };
  },
  async 'a chain of 10,000 dependencies'(client) {
    const ids = await many(client);
    let linking = 0;
    for (let at = 0; at < SIZE; at += BATCH)
      linking += await once(client, link({ pattern: 'linear', itemIds: ids.slice(at, at + BATCH + 1) }));
    const chain = { itemId: ids.at(-1), neighborsOnly: false };
    return {
      'link all': linking,
      next: await repeated(client, NEXT),
      'read the chain': await repeated(client, ['query_dependencies', chain, /"graph"/], 3),
      'link its ends': await once(client, link({ dependencies: [{ fromItemId: ids[0], toItemId: ids.at(-1) }] })),
    };
  },
  async '100 levels'(client) {
    let leaf: string | undefined;
    for (const level of range(100))
      leaf = idIn(await client.call(...create({ title: `Level ${level}`, parentId: leaf })));
    return {
      "the leaf's context": await repeated(client, context(leaf ?? '')),
      'start the leaf': await once(client, advance(leaf ?? '', 'start')),
    };
  },
  async '10,000 queued, all but the last blocked'(client) {
    const ids = await many(client);
    const fromItemId = ids.pop();
    for (let at = 0; at < ids.length; at += BATCH)
      await client.call(...link({ pattern: 'fan-out', fromItemId, toItemIds: ids.slice(at, at + BATCH) }));
    return {
      next: await repeated(client, ['get_next_item', {}, /"Task 10000"/]),
      'blocked page': await repeated(client, ['get_blocked_items', {}, /Task/]),
      'finish the blocker': await once(client, advance(fromItemId ?? '', 'complete')),
    };
  },
  async 'a repository of 50,000 files'(client, project) {
    for (const n of range(50_000)) project.write(`src/${n % 500}/${n}.txt`, `File ${n % 1000}\n`);
    project.commit();
    const itemId = idIn(await client.call(...create({ title: 'Checked' })));
    await client.call('run_checks', { itemId, names: 'test' }, /"status":"passed"/);
    return {
      'fingerprint, to reuse a pass': await repeated(
        client,
        ['run_checks', { itemId, names: 'test' }, /"reused":true/],
        5,
      ),
    };
  },
};

export async function measureShapes(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [what, measure] of Object.entries(SHAPES)) {
    const project = gatedProject();
    const client = await start(project.server);
    const times = Object.entries(await measure(client, project));
    await client.close();
    rows.push({ what, measured: times.map(([call, ms]) => `${call} ${figure(ms)} ms`).join('; ') });
  }
  return rows;
}
