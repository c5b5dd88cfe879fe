import { expect, test } from 'vitest';
import { isPostgres } from '../../plugin/project/postgres-url.ts';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { sql, storeOf } from '../support/store-file.ts';
import { LOGIN, SPEC } from './plans.ts';

test('a store and an export of format 2 open whole, and their plan can be tracked', async () => {
  const [project, other] = [1, 2].map(() => scratchProject({ files: { [SPEC]: LOGIN } }));
  await taskorch(project, ['import', SPEC]);
  const exported = (await taskorch(project, ['export'])).stdout;
  other.write('old.jsonl', exported.replace('"taskorch":3', '"taskorch":2'));
  expect((await taskorch(other, ['import', 'old.jsonl'])).code).toBe(0);

  const store = storeOf(project);
  const setFormat = isPostgres(store) ? 'UPDATE store_format SET version = 2' : 'PRAGMA user_version = 2';
  for (const undo of ['DROP TABLE tracked_plans', 'DROP TABLE plan_lines', 'DROP INDEX aliases_by_item', setFormat])
    await sql(store, undo);

  for (const opened of [project, other]) {
    expect((await taskorch(opened, ['export'])).stdout).toBe(exported);
    const { stdout } = await taskorch(opened, ['import', SPEC, '--track', '--json']);
    expect(JSON.parse(stdout)).toMatchObject({ created: 0, unchanged: 5 });
  }
});
