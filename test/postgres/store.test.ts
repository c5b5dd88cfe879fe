import path from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { ANY_OF, count, savepoint } from '../../plugin/store/sql/db.ts';
import { readMeta, writeMeta } from '../../plugin/store/sql/meta.ts';
import { openStore } from '../../plugin/work/call/workspace.ts';
import { taskorch } from '../support/cli.ts';
import { startPostgres } from '../support/postgres.ts';
import { scratchFolder, scratchProject } from '../support/scratch.ts';
import { connect, serve } from '../support/server.ts';
import { sql } from '../support/store-file.ts';
import { relayTo } from './relay.ts';

let server: Awaited<ReturnType<typeof startPostgres>>;
beforeAll(async () => {
  server = await startPostgres();
});
afterAll(() => server?.stop());

const urlOf = (project) => `${server.url}?project=${project}`;
async function open(where) {
  const store = await openStore(where);
  onTestFinished(() => store.close());
  return store;
}
const starts = async (db) => Number((await readMeta(db, 'starts')) ?? 0);
async function addOne(db) {
  const next = (await starts(db)) + 1;
  await writeMeta(db, 'starts', String(next));
  return next;
}
const soon = (check) => vi.waitFor(check, { timeout: 30_000 });

test('stores that open together migrate once, write in turn, and leave other projects alone', async () => {
  const stores = await Promise.all([1, 2, 3].map(() => open(urlOf('shared'))));
  const seen = await Promise.all(stores.flatMap((store) => Array.from({ length: 10 }, () => store.write(addOne))));
  expect(new Set(seen).size).toBe(30);
  expect(await (await open(urlOf('other'))).read(starts)).toBe(0);
  await stores[0].read(async (db) => {
    await stores[1].write(addOne);
    expect(await starts(db)).toBe(30);
  });
  await sql(urlOf('shared'), 'UPDATE store_format SET version = 99');
  await expect(stores[0].write(addOne)).rejects.toThrow(/newer release/);
  await expect(openStore(urlOf('shared'))).rejects.toThrow(/newer release/);
});

test('text comes back as it went in, and a failure undoes only what it should', async () => {
  const store = await open(urlOf('text'));
  const texts = ['a\0b', '\x01\x03', '\x01\x02\0', `"{?}", '$1' \\`, 'NULL', '😀'];
  await store.write(async (db) => {
    for (const text of texts) await db.run('INSERT INTO meta VALUES (?, ?)', text, text);
    await savepoint(db, () => addOne(db).then(() => Promise.reject(new Error('no')))).catch(() => {});
  });
  const found = `SELECT value FROM meta WHERE key IN ${ANY_OF} AND key <> '?'`;
  const rows = await store.read((db) => db.all(found, JSON.stringify(texts)));
  expect(rows.map(({ value }) => value).sort()).toEqual(texts.toSorted());
  const swallowing = (db) => addOne(db).then(() => db.run('SELECT 1 / 0').catch(() => {}));
  await expect(store.write(swallowing)).rejects.toThrow(/division/);
  expect(await store.read((db) => count(db, 'SELECT count(*) AS total FROM meta'))).toBe(texts.length);
});

test.each(['40001', '40P01'])('a transaction that fails with %s is run again', async (code) => {
  const store = await open(urlOf(code));
  let tries = 0;
  await store.write(async (db) => {
    await addOne(db);
    if (++tries < 3) await db.run(`DO $$ BEGIN RAISE SQLSTATE '${code}'; END $$`);
  });
  expect([tries, await store.read(starts)]).toEqual([3, 1]);
});

test.each([
  ['before the server has it', 2],
  ['before the answer', 1],
])('a commit whose connection is cut %s is applied once', async (when, runs) => {
  const relay = await relayTo(server.url, when);
  const store = await open(`${relay.url}?project=cut${runs}`);
  relay.armed = true;
  const work = vi.fn(addOne);
  expect([await store.write(work), await store.read(starts), relay.armed]).toEqual([1, 1, false]);
  expect(work).toHaveBeenCalledTimes(runs);
});

test('when the server stays away, a commit is reported as unknown and the calls behind it as not made', async () => {
  const relay = await relayTo(server.url, 'for good');
  const store = await open(`${relay.url}?project=away`);
  vi.useFakeTimers({ toFake: ['Date'] });
  const clock = setInterval(() => vi.setSystemTime(Date.now() + 5000), 50);
  onTestFinished(() => void [clearInterval(clock), vi.useRealTimers()]);
  relay.armed = true;
  const [first, second] = await Promise.all([1, 2].map(() => store.write(addOne).catch((error) => error)));
  expect(first).toMatchObject({ kind: 'transient', message: expect.stringContaining('may or may not') });
  expect(second).toMatchObject({ kind: 'transient', message: expect.stringContaining('can not be reached') });
});

test.each(['sqlite', 'postgres'])('on %s a watcher hears of every writer, also after a crash', async (engine) => {
  const where = engine === 'sqlite' ? path.join(scratchFolder(), 'tasks.db') : urlOf('watched');
  const [mine, other] = [await open(where), await open(where)];
  let heard = -1;
  const stop = mine.watch(async () => {
    heard = await mine.read(starts);
  });
  await soon(() => expect(heard).toBe(0));
  for (const store of [other, mine, other]) {
    const written = await store.write(addOne);
    await soon(() => expect(heard).toBe(written));
  }
  let crashed = engine === 'sqlite';
  await other.write(async (db) => {
    await addOne(db);
    if (!crashed) await server.restart();
    crashed = true;
  });
  await soon(() => expect(heard).toBe(4));
  stop();
});

test('a project goes to PostgreSQL and back as the same bytes, under a user with few rights', async () => {
  await sql(urlOf('admin'), 'CREATE ROLE plain LOGIN');
  await sql(urlOf('admin'), 'CREATE SCHEMA taskorch_moved AUTHORIZATION plain');
  const s = await serve();
  const parent = await s.create({ title: 'Zoë 😀', tags: 'b,A', metadata: { n: 1.5 } });
  const [first, second] = [await s.create({ parentId: parent }), await s.create({ parentId: parent })];
  await s.link(first, second);
  await s.call('manage_notes', {
    operation: 'upsert',
    notes: [{ itemId: first, key: 'k', role: 'work', body: 'a\r\nb' }],
  });
  await s.advance(first, 'start');
  const { stdout: original } = await taskorch(s.project, ['export']);
  expect(original).toContain('"record":"note"');

  const env = { TASKORCH_DB: server.url.replace('postgres@', 'plain:hunter2@'), TASKORCH_PROJECT: 'moved' };
  const project = scratchProject({ files: { 'out.jsonl': original } });
  for (const engine of [env, {}]) {
    expect(await taskorch(project, ['import', 'out.jsonl'], { env: engine })).toMatchObject({ code: 0 });
    const { stdout } = await taskorch(project, ['export'], { env: engine });
    expect(stdout).toBe(original);
    project.write('out.jsonl', stdout);
  }
  const moved = await connect(project, { env });
  const { hits } = await moved.call('query_items', { operation: 'search', query: 'zoe' });
  expect(hits).toMatchObject([{ itemId: parent }]);

  const stdin = JSON.stringify({
    hook_event_name: 'SessionStart',
    source: 'startup',
    session_id: 's',
    cwd: project.dir,
  });
  const hook = await taskorch(scratchProject(), ['hook', 'session-start'], {
    env: { ...env, TASKORCH_ROOT: project.dir },
    stdin,
  });
  expect(hook.stdout).toContain(first);

  for (const [command, change, expected] of [
    ['doctor', {}, /project=moved: 3 items.*No damage/s],
    ['backup', {}, /pg_dump/],
    ['status', { TASKORCH_PROJECT: 'x"; --' }, /letters, digits/],
    ['status', { TASKORCH_PROJECT: 'new' }, /Grant the user/],
    ['status', { TASKORCH_DB: `${env.TASKORCH_DB}x` }, /no such database/],
  ]) {
    const { stdout, stderr } = await taskorch(project, [command], {
      env: { ...env, ...change, TASKORCH_LOG: 'debug' },
    });
    expect(stdout + stderr).toMatch(expected);
    expect(stdout + stderr).not.toContain('hunter2');
  }
});
