import { createHash } from 'node:crypto';
import { cpSync, existsSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { start } from './client.ts';
import { range } from './figures.ts';
import { gatedProject } from './project.ts';

const TREE = 100;
const STORE = '.git/taskorchestrator';

export const DESCRIPTION = 'Validate the input of the request handler, and cover the edge cases with unit tests.';

/** Eight words. One title in 500 has the word that is searched for, so a larger store has more hits. */
export const titleOf = (n: number): string =>
  `Implement feature ${n} in the ${n % 500 === 1 ? 'zebra' : 'billing'} service module`;

/** A feature and 99 tasks, each with a note. Every fifth task waits for the one before it. */
function tree(first: number): object {
  const tasks = range(TREE - 1);
  return {
    root: { title: titleOf(first), type: 'feature' },
    children: tasks.map((n) => ({ ref: `t${n}`, title: titleOf(first + n), description: DESCRIPTION, type: 'task' })),
    deps: tasks.filter((n) => n % 5 === 0).map((n) => ({ from: `t${n - 1}`, to: `t${n}` })),
    notes: [
      { itemRef: 'root', key: 'spec', body: 'Bad requests get a clear answer and change nothing.' },
      ...tasks.map((n) => ({ itemRef: `t${n}`, key: 'plan', body: 'Write the failing test first, then the check.' })),
    ],
  };
}

function cacheOf(items: number): string {
  const hash = createHash('sha256');
  for (const file of ['plugin/store/sql/migrations.ts', 'plugin/store/sqlite/search.ts', 'bench/seed.ts'])
    hash.update(readFileSync(file));
  return join(tmpdir(), `taskorch-seed-${hash.digest('hex').slice(0, 12)}-${items}`);
}

/** A project with its own copy of a store of this size. The store is made through the tools, once. */
export async function seededProject(items: number) {
  const project = gatedProject();
  const [cache, store] = [cacheOf(items), join(project.dir, STORE)];
  if (existsSync(cache)) {
    cpSync(cache, store, { recursive: true });
    return project;
  }
  console.error(`Seeding ${items} items into ${cache}`);
  const client = await start(project.server);
  for (let first = 0; first < items; first += TREE) await client.call('create_work_tree', tree(first), /"root"/);
  await client.close();
  const draft = `${cache}.${process.pid}`;
  cpSync(store, draft, { recursive: true });
  if (existsSync(cache)) rmSync(draft, { recursive: true });
  else renameSync(draft, cache);
  return project;
}
