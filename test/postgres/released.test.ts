import { expect, onTestFinished, test } from 'vitest';
import { postgresQuery, releases } from '../released/fixtures.mjs';
import { expectWorkGoesOn } from '../released/going-on.ts';
import { expectHealthy, expectSameReads, newProduct, openFixture } from '../released/opened.ts';
import { startPostgres } from '../support/postgres.ts';

async function emptyDatabase() {
  const server = await startPostgres({ fsync: false });
  onTestFinished(() => server.stop());
  return server.url;
}

const layoutOf = (url, schema) =>
  postgresQuery(
    url,
    `SELECT concat_ws(' ', table_name, column_name, data_type, is_nullable, collation_name) AS part
       FROM information_schema.columns WHERE table_schema = '${schema}'
     UNION SELECT replace(indexdef, '${schema}.', '') FROM pg_indexes WHERE schemaname = '${schema}'
     ORDER BY part`,
  );

test.each(releases())('a store made by %s reads as it did, and work goes on from it', async (release) => {
  const url = await emptyDatabase();
  const store = await openFixture(release, 'postgres', url);
  await expectSameReads(store);
  await expectHealthy(store);
  await expectWorkGoesOn(store);
  await expectHealthy(store);

  const create = { operation: 'create', items: [{ title: 'An item' }] };
  await newProduct(`${url}?project=fresh`).run(['call', 'manage_items', JSON.stringify(create)]);
  expect(await layoutOf(url, 'taskorch_default')).toEqual(await layoutOf(url, 'taskorch_fresh'));
});

test.each(releases())('an export made by %s is imported, and work goes on from it', async (release) => {
  const store = await openFixture(release, 'export', await emptyDatabase());
  await expectHealthy(store);
  await expectWorkGoesOn(store);
});
