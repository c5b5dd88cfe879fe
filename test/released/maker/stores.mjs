import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import Sqlite from 'better-sqlite3';
import { FILES, FIXTURES, install, postgresQuery } from '../fixtures.mjs';
import { CHECKOUT, CONFIG_FILE, openProduct } from '../product.mjs';
import { fill } from '../scenario/fill.mjs';
import { read, readsOf } from '../scenario/reads.mjs';
import { openStage } from '../scenario/stage.mjs';
import { requireCoverage } from './coverage.mjs';
import { lasting } from './lasting.mjs';

/** No claim can be had for more than a day, so the maker moves their end: the only rows that it writes itself. */
const keepClaims = (table) =>
  `UPDATE ${table} SET claim_expires_at = ${Date.UTC(2100, 0)} WHERE claimed_by IS NOT NULL`;

function save({ root, release }, file, content) {
  const leaked = [root, CHECKOUT].find((folder) => Buffer.from(content).includes(folder));
  if (leaked) throw new Error(`${file} names ${leaked}.`);
  writeFileSync(path.join(FIXTURES, release, file), gzipSync(content, { level: 9 }));
}

async function filled({ root, newFolder }, db = undefined) {
  const product = openProduct({ root, folder: newFolder(), db });
  try {
    const stage = await openStage(product);
    await fill(stage);
    return { product, record: { config: product.read(CONFIG_FILE), ids: stage.ids, secrets: stage.secrets } };
  } finally {
    await product.close();
  }
}

/** Saves a fixture, then opens it as the tests do, and saves what the release reads from it. */
async function keep(making, form, content, record, db = undefined) {
  save(making, FILES[form], content);
  const product = openProduct({ root: making.root, folder: making.newFolder(), db });
  try {
    await install(product, { release: making.release, form, config: record.config, db });
    const { call } = await product.mcp();
    const reads = [];
    for (const one of readsOf(record.ids)) {
      const reply = await read(product, call, one);
      if (reply.error) throw new Error(`${JSON.stringify(one)}: ${reply.error.message}`);
      reads.push({ ...one, reply: lasting(reply) });
    }
    if (JSON.stringify(reads).includes(product.dir)) throw new Error('A read names its folder. See lasting.mjs.');
    save(making, `${form}.reads.json.gz`, JSON.stringify({ ...record, reads }));
  } finally {
    await product.close();
  }
}

export async function makeSqliteAndExport(making) {
  const { product, record } = await filled(making);
  new Sqlite(product.sqliteFile).exec(keepClaims('items')).close();
  const { path: copy } = await product.json(['backup']);
  const { stdout: exported } = await product.run(['export']);
  requireCoverage(exported);
  await keep(making, 'sqlite', readFileSync(copy), record);
  await keep(making, 'export', exported, { ...record, secrets: undefined });
}

/** Without psql's own commands and the settings that only some versions know, any client can run it on any server. */
function plainDump(url) {
  const flags = ['--column-inserts', '--no-owner', '--no-privileges', '--no-comments'];
  return execFileSync('pg_dump', [...flags, url], { encoding: 'utf8', maxBuffer: 2 ** 26 })
    .replace(/^(\\(un)?restrict .*|--.*|SET \w*timeout = .*)\n/gm, '')
    .replace(/;\n{3,}/g, ';\n\n');
}

export async function makePostgres(making, url) {
  const { record } = await filled(making, url);
  await postgresQuery(url, keepClaims('taskorch_default.items'));
  await postgresQuery(url, 'CREATE DATABASE restored');
  await keep(making, 'postgres', plainDump(url), record, url.replace(/\w+$/, 'restored'));
}
