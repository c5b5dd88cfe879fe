import { expect, test } from 'vitest';
import { scratchProject } from '../support/scratch.ts';
import { connect } from '../support/server.ts';
import { expectAccessible, openDashboard } from './support.ts';

const HOSTILE = '<img src=x onerror=alert(1)><script>alert(2)</script>';
const config = `
work_item_schemas:
  task:
    checks: [test]
    notes: [{ key: plan, role: queue, required: true, description: How it will be done }]
checks:
  test: cat output && test -f fixed
`;
const PLAN = `## Steps
- [x] **Read** the \`header\`
- [ ] ${HOSTILE}

[docs](https://example.com/a) [run](javascript:alert(3)) [call](tel:1) ![pixel](https://example.com/p.png)

| a | b |
|--:|---|
| 1 | 2 |`;

test('a person takes an item through its gates beside an agent, and neither loses a word', async () => {
  const project = scratchProject({ config, files: { output: HOSTILE } });
  const env = { TASKORCH_TRUST: '1' };
  const agent = await connect(project, { env });
  const made = await agent.call('manage_items', { operation: 'create', items: [{ title: HOSTILE, type: 'task' }] });
  const itemId = made.items[0].id;
  const writePlan = (body, more = {}) =>
    agent.call('manage_notes', {
      operation: 'upsert',
      notes: [{ itemId, key: 'plan', body, ...more }],
      actor: { id: 'builder' },
    });
  const update = (fields) => agent.call('manage_items', { operation: 'update', items: [{ itemId, ...fields }] });
  const { page, problems } = await openDashboard(project, { env, hash: `#/item?id=${itemId}` });
  page.setDefaultTimeout(20_000);
  const button = (name) => page.locator('.item-page').getByRole('button', { name, exact: true });
  const region = (name) => page.getByRole('region', { name, exact: true });

  await button('Start').press('Enter');
  await page
    .getByRole('alert')
    .getByText(/required notes.*plan/)
    .waitFor();
  expect(await page.getByRole('heading', { level: 1 }).textContent()).toBe(HOSTILE);

  await button('Note plan').press('Enter');
  await page.getByLabel('Text of plan').fill(PLAN);
  await writePlan('The agent got there first.');
  await page.getByText('builder wrote this note while you were editing').waitFor();
  expect(await button('Save note').isDisabled()).toBe(true);
  expect((await writePlan('From a stale editor.', { ifModifiedAt: 0 })).failures[0].error).toContain('has changed');
  await page.reload();
  expect(await page.getByLabel('Text of plan').inputValue()).toBe(PLAN);
  await button('Replace it with mine').click();
  const note = region('Notes').locator('.markdown');
  await note.getByRole('table').waitFor();
  expect(await note.textContent()).toContain(HOSTILE);
  expect(await note.locator('a').evaluateAll((links) => links.map((a) => a.href))).toEqual([
    'https://example.com/a',
    'https://example.com/p.png',
  ]);

  await button('Edit item').click();
  await page.getByLabel('Title').fill('Parse headers');
  await update({ title: 'Read headers', description: 'From the agent.' });
  await page.getByText('The title changed while you were editing').waitFor();
  await button('Save item').click();
  await page.getByText('Nothing was saved').waitFor();
  await button('Keep mine').click();
  await button('Save item').click();
  await region('Description').getByText('From the agent.').waitFor();
  await page.getByRole('heading', { name: 'Parse headers' }).waitFor();

  await agent.call('claim_item', { claims: [{ itemId }], actor: { id: 'builder' } });
  await button('Release').click();
  await button('Claim').click();
  await button('Release').waitFor();
  await button('Start').click();
  await button('Back to queue').waitFor();
  await button('Complete').click();
  await region('Gates').getByRole('img', { name: 'Failed' }).waitFor();
  expect(await region('Checks').locator('pre').textContent()).toContain(HOSTILE);
  expect(await page.locator('.item-page :is(img, script)').count()).toBe(0);
  await expectAccessible(page);
  await page.emulateMedia({ colorScheme: 'dark' });
  await page.setViewportSize({ width: 375, height: 700 });
  await expectAccessible(page);
  expect(await page.locator('.item-page').evaluate((box) => box.scrollWidth - box.clientWidth)).toBe(0);

  await button('Add child').click();
  await page.getByRole('dialog').getByLabel('Title').fill('A child');
  await page.keyboard.press('Enter');
  await page.getByRole('heading', { name: 'A child' }).waitFor();
  // No gate asks for this note.
  await page.getByLabel('Name of a new note').fill('aside');
  await page.keyboard.press('Enter');
  await page.getByLabel('Text of aside').fill('Worth *knowing*.');
  await page.keyboard.press('Control+Enter');
  await region('Notes').locator('em').waitFor();
  await button('Complete').click();
  await button('Reopen').waitFor();
  await page.locator('.item-head').getByRole('link', { name: 'Parse headers' }).click();
  await region('Children').getByRole('link', { name: 'A child' }).waitFor();
  project.write('fixed', '');
  await button('Run checks').click();
  await region('Gates').getByText('Its last run passed.').waitFor();
  await button('Complete').click();
  await button('Reopen').waitFor();
  expect((await agent.call('query_items', { operation: 'get', itemId })).role).toBe('terminal');
  expect(problems).toEqual([]);
});
