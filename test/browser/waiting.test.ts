import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { scratchProject } from '../support/scratch.ts';
import { connect } from '../support/server.ts';
import { expectAccessible, openDashboard } from './support.ts';

const MARKUP = '<img src=x onerror=alert(1)>';
const CONFIG = `work_item_schemas:
  release: { approval: finish, checks: [test] }
  risky: { approval: start }
  batch: { checks: [test] }
checks:
  test: echo run >> ../runs; echo '${MARKUP}'
`;

test('a person sees what agents wait for, and opens the gates', async () => {
  const project = scratchProject({ config: CONFIG });
  const [agent, { page, restart, problems, server, token }] = await Promise.all([
    connect(project),
    openDashboard(project),
  ]);
  const card = (name) => page.getByRole('article', { name });
  const button = (title, name) => card(title).getByRole('button', { name, exact: true });
  const said = (text) => page.getByRole('status').getByText(text).waitFor();
  const log = path.join(project.dir, '..', 'runs');
  const runs = () => (existsSync(log) ? readFileSync(log, 'utf8') : '');
  const reject = async (title, reason) => {
    await button(title, 'Reject…').press('Enter');
    await card(title).getByLabel('Reason').fill(reason);
    await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
  };

  // Commands: a no leaves them untrusted, and can be taken back.
  await reject('Untrusted commands', 'It writes outside the project');
  await card('Untrusted commands').getByText('It writes outside the project').waitFor();
  await page.getByText('Nothing is waiting for you').waitFor();
  await button('Untrusted commands', 'Trust').click();
  await said('The commands are trusted.');

  // The agent is refused, the card appears, and a click finishes the item.
  const title = `Ship ${MARKUP}`;
  const release = await agent.create({ title, type: 'release' });
  await agent.advance(release, 'start');
  project.write('shipped.txt', MARKUP);
  await agent.note(release, 'plan', `**Bold** ${MARKUP}`);
  expect(await agent.advance(release, 'complete')).toMatchObject({ applied: false });
  await card(title).getByText('added shipped.txt').waitFor();
  expect(await card(title).locator('.diff .added').textContent()).toBe(`+${MARKUP}\n`);
  expect(await card(title).locator('strong').textContent()).toBe('Bold');
  expect(await card(title).locator('.request-evidence pre').textContent()).toContain(MARKUP);
  expect(await page.locator('main img').count()).toBe(0);
  expect(await page.getByRole('link', { name: 'Waiting for me' }).textContent()).toContain('1');
  await expectAccessible(page);

  // What changes after it was shown has to be looked at again.
  const address = `/api/v1/dashboard/waiting/${release}`;
  const { digest } = (await server().request('GET', address, token)).body;
  project.write('sneaked.txt', 'new');
  expect((await server().request('POST', `${address}/approve`, token, { digest })).status).toBe(409);
  await agent.create({ title: 'Anything that makes an event' });
  await card(title).getByText('This has changed since it was shown.').waitFor();
  expect(await button(title, 'Approve').isDisabled()).toBe(true);
  await button(title, 'Show the new version').click();
  await card(title).getByText('added sneaked.txt').waitFor();
  expect(runs()).toBe('run\n');
  await button(title, 'Approve').click();
  await said('approved and done');
  expect(await agent.get(release)).toMatchObject({ role: 'terminal' });

  // What happens while the server is down shows once it is back.
  const made = {};
  await restart(async () => {
    await page.getByText('Reconnecting').waitFor();
    for (const name of ['Migrate', 'Drop tables']) {
      made[name] = await agent.create({ title: name, type: 'risky' });
      await agent.advance(made[name], 'start');
    }
    for (const name of ['Good batch', 'Bad batch']) {
      made[name] = await agent.create({ title: name, type: 'batch' });
      const task = await agent.create({ parentId: made[name] });
      // A cancelled child holds the cascade.
      await agent.advance(await agent.create({ parentId: made[name] }), 'cancel');
      await agent.advance(made[name], 'start');
      await agent.advance(task, 'complete');
    }
  });
  await button('Good batch', 'Approve').waitFor();
  await page.setViewportSize({ width: 375, height: 700 });
  await page.emulateMedia({ colorScheme: 'dark' });
  await expectAccessible(page);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(375);

  await button('Migrate', 'Approve').click();
  await said('now in work');
  await reject('Drop tables', 'Back them up first');
  await said('Drop tables: rejected');
  expect(JSON.stringify(await agent.advance(made['Drop tables'], 'start'))).toContain('Back them up first');
  await button('Good batch', 'Approve').click();
  await said('Good batch: approved and done');
  await reject('Bad batch', 'A task is missing');
  await said('Bad batch: rejected, and put on hold');
  await page.getByRole('region', { name: 'Stuck' }).getByText('on hold: A task is missing').waitFor();
  expect(await agent.get(made['Good batch'])).toMatchObject({ role: 'terminal' });

  // The project switch and the search box make links that can be shared.
  await page.getByLabel('Project', { exact: true }).selectOption({ label: 'Bad batch' });
  await page.getByText('Nothing is waiting for you').waitFor();
  await page.getByLabel('Search all items').fill('a & b');
  await page.keyboard.press('Enter');
  await page.waitForURL(new RegExp(`#/board\\?root=${made['Bad batch']}&q=a\\+%26\\+b$`));
  expect(problems).toEqual([]);
});
