import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';
import { workThrough } from './work-through.ts';

test('the built-in templates can be worked to the end, the tiered one with six approvals', async () => {
  const s = await serve();
  const { templates } = await s.call('query_items', { operation: 'templates' });
  expect(templates.map(({ id }) => id)).toEqual(['bug-investigation', 'feature', 'tiered-project']);
  const work = async (template) =>
    workThrough(s, await s.call('create_work_tree', { template, variables: { name: 'X' } }));
  expect(await work('feature')).toEqual(['Design X', 'Build X', 'Test X', 'Document X']);
  expect(await work('bug-investigation')).toHaveLength(4);
  const log = await work('tiered-project');
  expect(log).toHaveLength(18);
  expect(log.filter((_, at) => at % 3 === 2)).toEqual(
    ['Vision', 'Requirements', 'Architecture', 'Build', 'Validation', 'Release'].map((name) => `approved ${name}: X`),
  );
});

test('milestones wait for a person under a config that asks for no approval', async () => {
  const s = await serve('work_item_schemas:\n  default:\n    notes: []\n');
  const { children } = await s.call('create_work_tree', { template: 'tiered-project', variables: { name: 'X' } });
  for (const { id } of children.slice(1, 3)) expect((await s.advance(id, 'complete')).applied).toBe(true);
  expect(await s.advance(children[0].id, 'complete')).toMatchObject({ applied: false, awaitingApproval: 'finish' });
  expect((await s.call('get_next_item')).recommendations).toEqual([]);
});
