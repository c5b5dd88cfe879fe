import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { MIGRATIONS } from '../../plugin/store/migrations.ts';
import { taskorch } from '../support/cli.ts';
import { serve } from '../support/server.ts';
import { sql, storeOf } from '../support/store-file.ts';

const fixture = (name) => gunzipSync(readFileSync(new URL(`../fixtures/stores/${name}.gz`, import.meta.url)));
const layoutOf = ({ project }) => sql(storeOf(project), 'SELECT name, sql FROM sqlite_master ORDER BY name');

// Every format needs a fixture, which test/durability/make-fixture.mjs makes.
describe.each(MIGRATIONS.map((_, index) => index + 1))('format %i', (format) => {
  const { config, dialect, migrations, rows, reads } = JSON.parse(fixture(`format-${format}.json`).toString());

  test('its migrations are as they were released', () => {
    const texts = MIGRATIONS.slice(0, format).map((migration) => migration({ ...dialect, appendOnly: String }));
    const hashes = texts.map((text) => createHash('sha256').update(text).digest('hex'));
    expect(hashes, 'A released migration has changed. Undo that, and add a new one.').toEqual(migrations);
  });

  test('its store opens with everything in it, and takes new work', async () => {
    const [server, fresh] = await Promise.all([serve(config), serve()]);
    const file = storeOf(server.project);
    server.project.write(file, fixture(`format-${format}.db`));
    for (const { tool, args, reply } of reads) expect(await server.call(tool, args), tool).toMatchObject(reply);
    for (const [table, kept] of Object.entries(rows)) {
      expect(await sql(file, `SELECT * FROM ${table}`), table).toMatchObject(kept);
    }
    await fresh.create();
    expect(await layoutOf(server)).toEqual(await layoutOf(fresh));
    expect(await server.advance(await server.create(), 'complete')).toMatchObject({ applied: true });
    expect((await taskorch(server.project, ['doctor'])).stdout).toContain('No damage found');
  });
});
