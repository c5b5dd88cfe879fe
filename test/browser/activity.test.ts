import { expect, test } from 'vitest';
import { GATED } from '../support/gated-project.ts';
import { serve } from '../support/server.ts';
import { expectAccessible, openDashboard } from './support.ts';

const HOSTILE = '<img src=x onerror=alert(1)>';

test('events, agents and trends follow the work, within the chosen project', async () => {
  const agent = await serve(GATED);
  const { page, url, problems } = await openDashboard(agent.project, { hash: '#/activity' });
  const region = (name) => page.getByRole('region', { name, exact: true });
  await page.getByText('No gate has refused a move.').waitFor();

  const as = { actor: { id: '<b>builder</b>' } };
  const parentId = await agent.create({ title: 'Feature' });
  const other = await agent.create({ title: 'Other' });
  const task = await agent.create({ title: HOSTILE, type: 'planned', parentId });
  await agent.call('claim_item', { claims: [{ itemId: task }], ...as });
  expect(await agent.advance(task, 'start', as)).toMatchObject({ applied: false });
  await agent.note(task, 'plan', 'Read the file, then parse each line of it.', as);
  expect(await agent.advance(task, 'start', as)).toMatchObject({ applied: true });

  await region('Automatic cascades').getByText('1 of 1 cascade').waitFor();
  await region('Events').getByText('Moved from queue to work (start)').first().waitFor();
  expect(await region('Active agents').textContent()).toContain(`<b>builder</b>just nowHolds ${HOSTILE}`);
  expect(await region('Refusals by gate').getByRole('listitem').textContent()).toMatch(/^notes\s+1$/);
  expect(await region('Mean time in each role').textContent()).toMatch(/Queue.*2 stays/);
  expect(await page.locator('.activity :is(img, b)').count()).toBe(0);
  await expectAccessible(page);

  await page.setViewportSize({ width: 375, height: 700 });
  await page.emulateMedia({ colorScheme: 'dark' });
  await page.getByRole('link', { name: 'See them' }).press('Enter');
  await expect
    .poll(() => page.locator('.activity-headline').allTextContents(), { timeout: 10_000 })
    .toEqual(['Refused start: notes']);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(375);
  await expectAccessible(page);

  await page.goto(`${url}/#/activity?root=${other}`);
  await page.getByText('No gate has refused a move.').waitFor();
  await page.getByText('None holds a claim').waitFor();
  expect(await page.locator('.activity-headline').allTextContents()).toEqual(['Created']);
  await page.goto(`${url}/#/activity?kind=gossip`);
  await page.getByText('No event is of the kind "gossip"').waitFor();
  expect(problems).toEqual([]);
}, 60_000);
