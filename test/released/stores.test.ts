import { describe, expect, test } from 'vitest';
import { sql } from '../support/store-file.ts';
import { releases } from './fixtures.mjs';
import { expectWorkGoesOn } from './going-on.ts';
import { expectHealthy, expectSameReads, newProduct, openFixture } from './opened.ts';

const layoutOf = ({ sqliteFile }) => sql(sqliteFile, 'SELECT name, sql FROM sqlite_master ORDER BY name');

describe.each(releases())('made by %s', (release) => {
  test.each(['sqlite', 'export'])('the %s fixture reads as it did, and work goes on from it', async (form) => {
    const store = await openFixture(release, form);
    await expectSameReads(store);
    await expectHealthy(store);
    await expectWorkGoesOn(store);
    await expectHealthy(store);
  });

  test('a SQLite store ends up laid out as a new one is', async () => {
    const [{ product, call }, fresh] = [await openFixture(release, 'sqlite'), newProduct()];
    const create = { operation: 'create', items: [{ title: 'An item' }] };
    await Promise.all([call('manage_items', create), fresh.run(['call', 'manage_items', JSON.stringify(create)])]);
    expect(await layoutOf(product)).toEqual(await layoutOf(fresh));
  });
});
