import { expect, test } from 'vitest';
import { scratchProject } from '../support/scratch.ts';
import { expectAccessible, openDashboard } from './support.ts';

const HOSTILE = '<img src=x onerror="document.title=1"> & <b>bold</b>';
const soon = (read) => expect.poll(read, { timeout: 15_000 });

test('the board and the tree: holds, claims, filters, keys and long lists', async () => {
  const { page, url, token, problems } = await openDashboard(scratchProject({ config: 'work_item_schemas: {}' }), {
    hash: '#/board',
  });
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
  const call = async (tool, args) => {
    const response = await fetch(`${url}/api/v1/tools/${tool}`, {
      method: 'POST',
      headers,
      body: JSON.stringify(args),
    });
    const body = await response.json();
    expect(response.status, JSON.stringify(body)).toBe(200);
    return body;
  };
  const create = async (items, parentId) =>
    (await call('manage_items', { operation: 'create', parentId, items })).items.map(({ id }) => id);
  const row = (id) => page.locator(`[data-id="${id}"]`);
  const shown = () => page.locator('[data-id]').evaluateAll((all) => all.map(({ dataset }) => dataset.id));
  const focused = () => page.evaluate(() => document.activeElement.dataset.id);
  await page.getByText('No items yet').waitFor();

  const [feature, bulk] = await create([{ title: 'Checkout' }, { title: 'Backlog', priority: 'low' }]);
  const [first, second, done, dropped] = await create(
    [{ title: HOSTILE, tags: 'ui' }, { title: 'Refunds' }, { title: 'Cart' }, { title: 'Coupons' }],
    feature,
  );
  await call('manage_dependencies', { operation: 'create', dependencies: [{ fromItemId: first, toItemId: second }] });
  await call('advance_item', { itemId: done, trigger: 'complete' });
  await call('advance_item', { itemId: dropped, trigger: 'cancel' });
  await call('claim_item', { claims: [{ itemId: first }] });
  await soon(() => row(first).innerText()).toContain('Claimed by');
  expect(await row(first).innerText()).toContain(HOSTILE);
  await soon(() => row(second).innerText()).toContain(`Waits for ${first}`);
  await soon(() => page.locator('.is-done h2').textContent()).toBe('Done 1');
  await soon(() => row(feature).textContent()).toMatch(/1 cancelled.*1\/3/);
  await expectAccessible(page);

  await row(first).focus();
  await call('advance_item', { itemId: first, trigger: 'start' });
  await page.locator(`.is-work [data-id="${first}"]`).waitFor();
  await soon(focused).toBe(first);

  await page.getByRole('button', { name: 'Held' }).click();
  await soon(shown).toEqual([second]);
  await page.reload();
  await soon(shown).toEqual([second]);
  await page.getByRole('link', { name: 'Clear filters' }).click();
  await page.getByRole('searchbox', { name: 'Search items' }).fill('oupon');
  await soon(shown).toEqual([dropped]);
  for (const query of ['tag=ui', 'claimed=true', `q=${first}`]) {
    await page.goto(`${url}/#/tree?${query}`);
    await soon(shown).toEqual([feature, first]);
    await page.goto(`${url}/#/tree?q=${encodeURIComponent('"%*')}`);
    await page.getByText('No item matches').waitFor();
  }

  const many = [];
  for (const _ of [1, 2, 3])
    many.push(
      ...(await create(
        Array.from({ length: 50 }, (_, at) => ({ title: `Task ${at}` })),
        bulk,
      )),
    );
  await page.emulateMedia({ colorScheme: 'dark' });
  await page.setViewportSize({ width: 375, height: 700 });
  await page.goto(`${url}/#/tree`);
  await soon(shown).toEqual([feature, bulk]);
  await row(bulk).press('ArrowRight');
  await row(many[0]).waitFor();
  await page.keyboard.press('End');
  await soon(focused).toBe(many.at(-1));
  expect((await shown()).length).toBeLessThanOrEqual(50);
  const { y } = await row(many.at(-1)).boundingBox();
  await create([{ title: 'Above', priority: 'high' }], feature);
  await page.evaluate((ids) => location.replace(`#/tree?toggled=${ids}`), [bulk, feature]);
  await soon(() => page.getByRole('tree').evaluate(({ offsetHeight }) => offsetHeight / 48)).toBe(157);
  await soon(async () => (await row(many.at(-1)).boundingBox()).y).toBe(y);
  expect(await focused()).toBe(many.at(-1));
  await page.keyboard.press('ArrowLeft');
  await soon(focused).toBe(bulk);
  await expectAccessible(page);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
  expect(problems).toEqual([]);
}, 120_000);
