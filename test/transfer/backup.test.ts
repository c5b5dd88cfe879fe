import { copyFileSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { serve } from '../support/server.ts';
import { sql, storeOf } from '../support/store-file.ts';

test('a backup and an export are whole while a server writes, and the backup can be put back', async () => {
  const s = await serve();
  expect((await taskorch(s.project, ['backup'])).stderr).toMatch(/nothing to back up/);
  const pair = () => s.call('manage_items', { operation: 'create', items: [{ title: 'One' }, { title: 'Two' }] });
  await pair();
  let busy = true;
  const commands = Promise.all([['backup', '--json'], ['export']].map((args) => taskorch(s.project, args))).finally(
    () => {
      busy = false;
    },
  );
  while (busy) await pair();
  const [backup, live] = await commands;
  const lines = (text, kind) => text.split(`{"record":"${kind}"`).length - 1;
  expect(lines(live.stdout, 'item')).toBeGreaterThan(2);
  expect(lines(live.stdout, 'history')).toBe(lines(live.stdout, 'item'));

  const copy = JSON.parse(backup.stdout).path;
  expect(await sql(copy, 'PRAGMA integrity_check')).toEqual([{ integrity_check: 'ok' }]);
  const [{ total }] = await sql(copy, 'SELECT count(*) AS total FROM items');
  expect([total > 2, total % 2]).toEqual([true, 0]);

  s.project.write('mine.db', 'mine');
  expect((await taskorch(s.project, ['backup', 'mine.db'])).stderr).toMatch(/never replaces/);
  expect(readFileSync(path.join(s.project.dir, 'mine.db'), 'utf8')).toBe('mine');

  await s.client.close();
  for (const ending of ['', '-wal', '-shm']) rmSync(storeOf(s.project) + ending, { force: true });
  copyFileSync(copy, storeOf(s.project));
  const { stdout } = await taskorch(s.project, ['export']);
  expect([lines(stdout, 'item'), lines(stdout, 'history')]).toEqual([total, total]);
});
