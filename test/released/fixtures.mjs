// Where the fixtures of each release are, and how one is put into a new project.
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import pg from 'pg';
import { CHECKOUT, CONFIG_FILE } from './product.mjs';

export const FIXTURES = path.join(CHECKOUT, 'test/fixtures/released');
export const FILES = { sqlite: 'sqlite.db.gz', postgres: 'postgres.sql.gz', export: 'export.jsonl.gz' };

export const releases = () => readdirSync(FIXTURES);
export const contractOf = (release) => JSON.parse(readFileSync(path.join(FIXTURES, release, 'contract.json'), 'utf8'));

const unpacked = (release, file) => gunzipSync(readFileSync(path.join(FIXTURES, release, file)));

/** `{config, ids, secrets, reads}`: what goes with the fixture, and what its release read from it. */
export const recordOf = (release, form) => JSON.parse(unpacked(release, `${form}.reads.json.gz`).toString());

export async function postgresQuery(url, text) {
  const client = new pg.Client({ connectionString: url });
  await client.connect();
  return (await client.query(text).finally(() => client.end())).rows;
}

/** `db` is the URL of the empty database that a dump goes into. */
export async function install(product, { release, form, config, db = undefined }) {
  const content = unpacked(release, FILES[form]);
  product.write(CONFIG_FILE, config);
  if (form === 'sqlite') return product.write(product.sqliteFile, content);
  if (form === 'postgres') return postgresQuery(db, content.toString());
  product.write('../export.jsonl', content);
  const { code, stdout, stderr } = await product.run(['import', '../export.jsonl']);
  if (code !== 0) throw new Error(`The export was not imported: ${stdout}${stderr}`);
}
