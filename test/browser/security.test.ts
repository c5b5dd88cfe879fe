import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { scratchProject } from '../support/scratch.ts';
import { expectAccessible, openDashboard } from './support.ts';

/** Another program's page, on another port of the same host. */
async function neighbour() {
  const heard = [];
  const server = createServer((request, response) => {
    heard.push(request.headers);
    response.setHeader('Content-Type', 'text/html').end('<title>Neighbour</title><body></body>');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, heard };
}

test('another origin can neither approve nor frame the page, and injected markup does not run', async () => {
  const project = scratchProject({ config: 'work_item_schemas: { gated: { approval: start } }' });
  const { page, context, url, token, server, problems } = await openDashboard(project);
  const made = await server().post(
    'manage_items',
    { operation: 'create', items: [{ title: 'Ship', type: 'gated' }] },
    token,
  );
  const item = `/api/v1/items/${made.body.items[0].id}`;
  const read = async (path) => (await server().request('GET', path, token)).body;
  await server().post(
    'advance_item',
    { itemId: made.body.items[0].id, trigger: 'start' },
    await server().token('agent'),
  );
  const body = JSON.stringify({ digest: (await read(`${item}/approval`)).digest });
  const given = { target: `${url}${item}/approve`, body, token };

  const other = await neighbour();
  const tab = await context.newPage();
  await tab.goto(other.url);
  expect(await tab.evaluate(() => [localStorage.length, document.cookie])).toEqual([0, '']);
  expect(JSON.stringify(other.heard)).not.toMatch(/cookie|tko_/);
  const approve = ({ target, body, token }) =>
    fetch(target, { method: 'POST', body, headers: { Authorization: `Bearer ${token}` } }).then(
      ({ status }) => status,
      () => 'blocked',
    );
  // Not even with the secret.
  expect(await tab.evaluate(approve, given)).toBe('blocked');
  await tab.evaluate(
    ({ target, body }) =>
      fetch(target, { method: 'POST', body, mode: 'no-cors', credentials: 'include' }).catch(() => {}),
    given,
  );
  await tab.setContent(
    `<iframe src="${url}/"></iframe><form method="post" action="${given.target}"><button>Go</button></form>`,
  );
  expect(await tab.frames()[1].locator('#app').count()).toBe(0);
  const [posted] = await Promise.all([tab.waitForResponse(given.target), tab.click('button')]);
  expect(posted.status()).toBe(403);
  expect((await read(item)).role).toBe('queue');
  // The same request passes from the dashboard, so it was the origin that stopped it.
  expect(await page.evaluate(approve, given)).toBe(200);
  expect((await read(item)).role).toBe('work');

  expect(problems).toEqual([]);
  await expect(page.evaluate(() => document.body.insertAdjacentHTML('beforeend', '<b>x</b>'))).rejects.toThrow(
    'TrustedHTML',
  );
  expect(
    await page.evaluate(
      (to) =>
        fetch(`${to}/leak`, { mode: 'no-cors' }).then(
          () => 'sent',
          () => 'blocked',
        ),
      other.url,
    ),
  ).toBe('blocked');
});

test('the link leaves the address; a spent one, a revoked session and a wrong token say what to do', async () => {
  const { page, url, token, server, restart } = await openDashboard(scratchProject());
  const spent = /Dashboard: (\S+)/.exec(server().output())[1];
  const visited = await page.evaluate(() => navigation.entries().map((entry) => entry.url));
  expect(visited.join()).toContain(url);
  expect(visited.join()).not.toContain('sign-in');
  await restart();
  await page.reload();
  const shell = page.getByRole('navigation').first();
  await shell.waitFor();

  await server().request('POST', '/api/v1/dashboard/sign-out', token);
  await page.getByLabel('Or use a token').waitFor();
  await page.goto(spent);
  await page.getByRole('alert').getByText('Press Enter').waitFor();
  await expectAccessible(page);
  const enter = async (secret) => {
    await page.getByLabel('Or use a token').fill(secret);
    await page.keyboard.press('Enter');
  };
  await enter(token);
  await page.getByRole('alert').getByText('revoked').waitFor();
  await enter(await server().token('read'));
  await shell.waitFor();
});
