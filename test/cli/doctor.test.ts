import { existsSync } from 'node:fs';
import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';

const STORE = '.git/taskorchestrator/tasks.db';

async function doctor(project) {
  const { code, stdout } = await taskorch(project, ['doctor', '--json']);
  return { code, ...Object.fromEntries(JSON.parse(stdout).checks.map((check) => [check.name, check])) };
}

test('a new project is healthy, is told what to run, and gets no file', async () => {
  const project = scratchProject({ config: 'checks: { test: npm test }' });
  expect(await doctor(project)).toMatchObject({
    code: 0,
    root: { detail: expect.stringContaining(project.dir) },
    trust: { status: 'warning', fix: expect.stringMatching(/ trust$/) },
    driver: { detail: expect.stringContaining('sqlite') },
  });
  expect(existsSync(`${project.dir}/${STORE}`)).toBe(false);
});

test('a config error, wrong counts and a damaged store each fail it', async () => {
  const project = scratchProject();
  await taskorch(project, ['call', 'manage_items', '{"operation":"create","items":[{"title":"One"}]}']);
  expect(await doctor(project)).toMatchObject({ code: 0, store: { detail: expect.stringContaining('1 item') } });

  project.setConfig('work_item_schema: {}\n');
  new Database(`${project.dir}/${STORE}`).exec('UPDATE items SET unmet = 3').close();
  expect(await doctor(project)).toMatchObject({
    code: 1,
    config: { status: 'error', detail: expect.stringContaining('config.yaml:1:1') },
    integrity: { status: 'error', detail: expect.stringContaining('wrong count of blockers') },
  });

  project.write(STORE, 'not a database, '.repeat(100));
  expect((await taskorch(project, ['doctor'])).stdout).toMatch(/FAIL +store +.*is damaged/);
});

test('a wrong call exits 2 and says how to call', async () => {
  const project = scratchProject();
  expect(await taskorch(project, ['docter'])).toMatchObject({ code: 2, stderr: expect.stringContaining('"doctor"') });
  expect(await taskorch(project, ['doctor', '--jsn'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Usage:'),
  });
  expect(await taskorch(project, ['call', '--help'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Examples:'),
  });
});
