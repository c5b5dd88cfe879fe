import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { RunLog } from '../../plugin/checks/log.ts';
import { runCommand } from '../../plugin/checks/run.ts';
import { serveHttp } from '../support/http.ts';
import { scratchFolder } from '../support/scratch.ts';
import { serve } from '../support/server.ts';

const run = (command, logFolder) =>
  runCommand(
    { name: '../a b', run: command, cwd: '.', timeoutSeconds: 60 },
    { workdir: scratchFolder(), env: {}, logFolder },
  );

test('a pass leaves no log, and a flood leaves both its ends', async () => {
  const folder = scratchFolder();
  await run('yes | head -c 900000', folder);
  expect(readdirSync(folder)).toEqual([]);
  const { log } = await run('echo first; yes a flood | head -c 14000000; echo last; exit 1', folder);
  const text = readFileSync(log, 'utf8');
  expect(dirname(log)).toBe(folder);
  expect(text.length).toBeLessThan(11 * 2 ** 20);
  expect([text.startsWith('first'), text.includes('left out'), text.endsWith('last\n')]).toEqual([true, true, true]);
});

test('only our own old logs are pruned, and a folder that cannot be written costs only the log', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, '0.log'), '');
  for (let n = 0; n < 35; n++) {
    const log = new RunLog(folder, 'test');
    log.add('failed');
    log.keep();
  }
  expect(readdirSync(folder)).toHaveLength(31);
  expect(readdirSync(folder)).toContain('0.log');
  expect(await run('echo no; exit 1', join(folder, '0.log'))).toMatchObject({ output: 'no', log: undefined });
});

test('a log is private, outside the working tree, and not told to a token', async () => {
  const s = await serve('checks: { test: "echo broke; exit 1" }\nwork_item_schemas: { default: { checks: [test] } }');
  const itemId = await s.create();
  const [{ log }] = (await s.advance(itemId, 'complete')).failedChecks;
  expect(dirname(log)).toBe(join(s.project.dir, '.git/taskorchestrator/logs'));
  expect(statSync(log).mode & 0o777).toBe(0o600);
  expect((await s.call('get_context', { itemId })).evidence[0].log).toBe(log);
  const server = await serveHttp(s.project);
  const remote = JSON.stringify((await server.post('get_context', { itemId }, await server.token('read'))).body);
  expect(remote).toContain('broke');
  expect(remote).not.toContain('/logs/');
  rmSync(log);
  expect((await s.call('get_context', { itemId })).evidence[0].log).toBeUndefined();
});
