import { existsSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { runConfig, runProject, WORK } from '../support/run-project.ts';
import { expectAccessible, openDashboard } from './support.ts';

const MARKUP = '<img src=x onerror=alert(1)>';

test('the dashboard and status follow a run through its death to its end', async () => {
  const r = await runProject({
    config: runConfig('', 'work_item_schemas:\n  release: { approval: finish }\n'),
    root: { title: 'Checkout with saved cards' },
    tasks: [
      { ref: 'a', title: 'Store a card token' },
      { ref: 'bad', title: 'Charge the saved card' },
      { ref: 'ship', title: 'Announce it', type: 'release' },
      { ref: 'slow', title: `List cards ${MARKUP} and a title that goes on for longer than a narrow screen is wide` },
      { ref: 'retry', title: '保存したカードを削除する' },
    ],
    agents: {
      bad: 'echo "broken in $PWD $TURN" > bad.txt',
      slow: `mark slow; await go; ${WORK}`,
      retry: ['echo broken > retry.txt', `mark retry; await go; ${WORK}`],
    },
  });
  const other = (await r.call('manage_items', { operation: 'create', items: [{ title: 'Other' }] })).items[0].id;
  const { page, problems, server } = await openDashboard(r.project);
  const card = page.getByRole('article', { name: 'Run of Checkout with saved cards' });
  const says = (text: string | RegExp) => card.getByText(text).first().waitFor({ timeout: 90_000 });
  const runs = async () => JSON.parse((await taskorch(r.project, ['status', '--json'])).stdout).runs;
  const status = async () => (await taskorch(r.project, ['status'])).stdout;
  const get = async (route: string, token: string) => (await server().request('GET', `/api/v1${route}`, token)).body;
  const flags = ['--parallel', '3', '--max-attempts', '2'];
  await page.getByText('Waiting for me').first().waitFor();

  const first = r.start(flags);
  await Promise.all([r.marked('slow'), r.marked('retry')]);
  await card.getByRole('region', { name: 'Blocked' }).getByText('Charge the saved card').waitFor({ timeout: 90_000 });
  await says(`approve ${r.ids.ship}`);
  await says('1/5');
  const agents = card.getByRole('list', { name: 'Agents' }).getByRole('listitem');
  await agents.filter({ hasText: /保存.*working.*attempt 2.*\ds/ }).waitFor();
  await agents.filter({ hasText: MARKUP }).getByText('working').waitFor();
  await expectAccessible(page);
  await page.setViewportSize({ width: 375, height: 700 });
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(375);
  expect(await status()).toContain(`A run on ${r.branch()} is under way: 1 of 5 done`);

  // Tokens learn no path of this machine, and nothing of another root's run.
  const [reader, ours, theirs] = [
    await server().token('read'),
    await server().token('read', { roots: [r.ids.root] }),
    await server().token('read', { roots: [other] }),
  ];
  expect((await get('/dashboard/runs', theirs)).runs).toEqual([]);
  expect((await get(`/dashboard/runs?root=${other}`, reader)).runs).toEqual([]);
  expect((await get('/dashboard/runs', ours)).runs).toMatchObject([{ state: 'running', blocked: { total: 1 } }]);
  const history = await get(`/dashboard/items/${r.ids.bad}/history`, reader);
  expect(JSON.stringify(history)).toMatch(/Agent ended \(attempt 2, \d+s\)/);
  const steps = history.entries.filter(({ headline }) => headline.startsWith('Agent'));
  const asked = { operation: 'history', itemId: r.ids.bad, kind: 'run' };
  const told = [await get('/dashboard/runs', reader), steps, (await server().post('query_items', asked, reader)).body];
  expect(JSON.stringify(told[2])).toContain('attempt');
  expect(JSON.stringify(told)).not.toContain(path.dirname(r.project.dir));
  for (const command of ['show', 'log']) {
    const { stdout } = await taskorch(r.project, [command, r.ids.bad]);
    expect([...stdout.matchAll(/Transcript: (.*)/g)].map(([, file]) => existsSync(file))).toEqual([true, true]);
  }

  // Nothing is written when a runner is killed.
  first.child.kill('SIGKILL');
  await says('Runner died');
  expect(await agents.count()).toBe(0);
  expect(await runs()).toMatchObject([{ state: 'died', command: expect.stringContaining(`run ${r.ids.root}`) }]);
  expect(JSON.stringify(await get('/dashboard/runs', reader))).not.toContain(r.desk);
  await expectAccessible(page);

  r.mark('go');
  await r.run(...flags);
  await says('Ended with work left');
  await says('3/5');
  expect(await status()).toMatch(/ended with work left: 3 of 5 done, 1 blocked, 1\s+waiting\.\nTo go on: /);

  // What a person settles afterwards is no longer the run's to tell.
  for (const itemId of [r.ids.bad, r.ids.ship]) await r.call('advance_item', { itemId, trigger: 'cancel' });
  await says('3/3');
  expect(await card.getByRole('region').count()).toBe(0);
  expect(problems).toEqual([]);
}, 300_000);
