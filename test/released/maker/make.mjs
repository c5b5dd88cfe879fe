// Pins a release in test/fixtures/released/VERSION: node test/released/maker/make.mjs BUILT_CHECKOUT [--replace]
// It needs PostgreSQL's server and pg_dump. `--replace` is for a scenario that has grown, and takes the same release.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { transformSync } from 'esbuild';
import { recordContract } from '../contract.mjs';
import { FIXTURES } from '../fixtures.mjs';
import { CHECKOUT } from '../product.mjs';
import { makePostgres, makeSqliteAndExport } from './stores.mjs';

const { values, positionals } = parseArgs({ options: { replace: { type: 'boolean' } }, allowPositionals: true });
if (positionals.length !== 1) throw new Error('Give the folder of a built release.');
const root = path.resolve(positionals[0]);
const { version: release } = JSON.parse(readFileSync(path.join(root, 'package.json'), 'utf8'));
const target = path.join(FIXTURES, release);
if (existsSync(target) && !values.replace) throw new Error(`${release} is pinned already. See --replace.`);

// Node 20 can't import TypeScript.
const { code } = transformSync(readFileSync(path.join(CHECKOUT, 'test/support/postgres.ts'), 'utf8'), { loader: 'ts' });
const { startPostgres } = await import(`data:text/javascript,${encodeURIComponent(code)}`);

// A store names the folder that it was filled in, and TMPDIR may name a person.
const scratch = mkdtempSync('/tmp/taskorch-released-');
const making = { root, release, newFolder: () => mkdtempSync(path.join(scratch, 'run-')) };
const postgres = await startPostgres({ fsync: false });
try {
  mkdirSync(target, { recursive: true });
  const contract = await recordContract({ root, folder: making.newFolder() });
  writeFileSync(path.join(target, 'contract.json'), `${JSON.stringify(contract, null, 1)}\n`);
  await makeSqliteAndExport(making);
  await makePostgres(making, postgres.url);
} finally {
  await postgres.stop();
  rmSync(scratch, { recursive: true, force: true });
}
