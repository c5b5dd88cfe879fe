import { expect, test } from 'vitest';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { serve } from '../support/server.ts';

test('starts stop when the budget is spent, until a person refills it; cascades are free', async () => {
  const s = await serve('budget: { starts: 2 }');
  const parentId = await s.create();
  const [a, b, c] = [await s.create({ parentId }), await s.create({ parentId }), await s.create()];
  expect((await s.advance(a, 'start')).applied).toBe(true);
  expect((await s.advance(b, 'complete')).applied).toBe(true);
  expect((await taskorch(s.project, ['refill'])).code).toBe(1);
  for (const trigger of ['start', 'complete']) expect((await s.advance(c, trigger)).errorCode).toBe('budget_exhausted');
  expect((await s.advance(a, 'complete')).applied).toBe(true);
  expect((await taskorchInTerminal(s.project, ['refill'])).stdout).toContain('2 had been used');
  expect((await s.advance(c, 'start')).applied).toBe(true);
});

test('without a budget there is nothing to refill', async () => {
  const outcome = await taskorchInTerminal(scratchProject(), ['refill']);
  expect(outcome).toMatchObject({ code: 1, stderr: expect.stringContaining('budget.starts') });
});
