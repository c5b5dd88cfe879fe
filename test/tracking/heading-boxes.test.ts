import { expect, test } from 'vitest';
import { readPlan } from '../../plugin/rules/plans/read-plan.ts';

test.each(['', '- ', '1. ', '12) '])('a heading with a box after "%s" is a task', (lead) => {
  const text = `# Repairs\n\n### ${lead}[x] Mend the roof\n\nIt leaks.\n\n### ${lead}[ ] Paint the door\n`;
  const tasks = readPlan(text, 'fix_plan.md')?.entries.filter(({ kind }) => kind === 'task');
  expect(tasks?.map(({ title, marks }) => [title, marks.map(({ start }) => text[start])])).toEqual([
    ['Mend the roof', ['x']],
    ['Paint the door', [' ']],
  ]);
});
