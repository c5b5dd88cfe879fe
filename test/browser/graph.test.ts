import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';
import { expectAccessible, openDashboard } from './support.ts';

const HOSTILE = '<img src=x onerror=alert(1)>';

test('the graph shows batches and the critical path, follows changes, and states its limit', async () => {
  const agent = await serve();
  const { page, problems } = await openDashboard(agent.project, { hash: '#/graph' });
  await page.getByText('Nothing to draw yet').waitFor();
  const design = await agent.create({ title: 'Design' });
  const build = await agent.create({ title: 'Build' });
  const wire = await agent.create({ title: 'Wire', parentId: build });
  await agent.link(wire, await agent.create({ title: 'Ship' }));
  await agent.link(design, build);
  await agent.create({ title: HOSTILE });

  const titles = (selector) => page.locator(`${selector} .graph-title`).allTextContents();
  await expect.poll(() => titles('.graph-node'), { timeout: 10_000 }).toEqual(['Design', 'Build', 'Ship', HOSTILE]);
  expect(await titles('.graph-node.graph-critical')).toEqual(['Design', 'Build', 'Ship']);
  expect(await page.locator('.graph-link.graph-critical').count()).toBe(2);
  expect(await page.getByRole('region', { name: 'Critical path' }).getByRole('link').allTextContents()).toEqual([
    'Design',
    'Wire',
    'Ship',
  ]);
  expect(await page.locator('.graph img').count()).toBe(0);
  await page.getByText('The graph as a table').click();
  expect(await page.getByRole('row').nth(3).getByRole('cell').allTextContents()).toEqual([
    'Ship',
    'Queue',
    'batch 3, critical',
    'Build',
  ]);
  await expectAccessible(page);

  await page.setViewportSize({ width: 375, height: 700 });
  await page.emulateMedia({ colorScheme: 'dark' });
  const frame = page.locator('.graph-frame');
  await frame.press('+');
  await page.getByText('125%').waitFor();
  const left = await frame.evaluate((box) => box.scrollLeft);
  await frame.press('ArrowRight');
  await expect.poll(() => frame.evaluate((box) => box.scrollLeft)).toBeGreaterThan(left);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(375);
  await expectAccessible(page);

  await page.locator('.graph-node', { hasText: 'Build' }).press('Enter');
  await expect.poll(() => titles('.graph-node'), { timeout: 10_000 }).toEqual(['Wire']);
  await page.getByText('1 task on hold or held from outside').waitFor();
  const items = Array.from({ length: 70 }, (_, at) => ({ title: `Part ${at}` }));
  await agent.call('manage_items', { operation: 'create', parentId: build, items });
  await page.getByText('Showing 60 of 71 items').waitFor();
  await page.getByLabel('Filter by title, tag or id').fill('part 69');
  await expect.poll(() => titles('.graph-node'), { timeout: 10_000 }).toContain('Part 69');
  expect(problems).toEqual([]);
}, 60_000);
