import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { summaryProblem } from '../../plugin/rules/gates/summary.ts';
import { bodyProblem } from '../../plugin/rules/policy/filled.ts';
import { serve } from '../support/server.ts';

const guidance = 'Say what changed, and why.';
const problem = (body, rule = {}) => bodyProblem(body, { key: 'k', role: 'work', required: true, guidance, ...rule });

test.each(['', ' \n\t', '\u200b\u200d\ufeff', '\u3164', '\u2800', '\u00a0\u0007'])('%j is blank', (body) => {
  expect(problem(body)).toBe('it is blank');
});

test.each([
  'TODO',
  'tbd.',
  'T.B.D.',
  'ＴＯＤＯ',
  'TO\u200bDO',
  'TODO TODO',
  'TODO: write this later',
  '...',
  '…',
  '[fill in]',
  '<describe the fix>',
  '# Plan\n## Risks',
  'Plan\n====',
  '## Plan\n- TBD',
  'Root cause: TBD',
  '- [ ] ',
  '<!-- what changed -->',
  guidance,
  `> ${guidance.toUpperCase()}`,
  `${guidance}\nTODO`,
  `${guidance} ${guidance}`,
  `${guidance}\n`.repeat(5),
])('%j is a placeholder', (body) => {
  expect(problem(body)).toMatch(/placeholder/);
});

test.each([
  'None',
  'N/A',
  'No',
  '0',
  '✅',
  '无',
  '修正しました',
  'Нет',
  'لا يوجد',
  'कोई नहीं',
  'ไม่มี',
  'Todo funciona',
  'Removed the TODO in the parser',
  '## Risks\nNone',
  `${guidance}\nThe cache key, as it collided.`,
])('%j is filled', (body) => {
  expect(problem(body)).toBeUndefined();
});

test('minLength counts what can be seen, and mustInclude names what is absent', () => {
  expect(problem('𠮷𠮷𠮷', { minLength: 3 })).toBeUndefined();
  expect(problem('𠮷𠮷', { minLength: 3 })).toBe('it has 2 characters and needs 3');
  expect(problem(`a${' \u200b'.repeat(50)}b`, { minLength: 10 })).toBe('it has 3 characters and needs 10');
  const rule = { mustInclude: ['Root cause', 'Größe'] };
  expect(problem('ROOT\ncause was the größe', rule)).toBeUndefined();
  expect(problem('The root cause was a typo', rule)).toBe('it must include "Größe"');
});

// Quadratic work on a note of this size would not end within the runner's limit.
test.each([' ', '[', '<!--', '#\n', '*', 'todo ', 'a:', '- ', '\u0301\u0316', '\uff9e\u0301\u0316', `${guidance} `])(
  'a note of 256 KiB of %j is judged',
  (unit) => {
    const padding = unit.repeat(Math.floor(262_000 / Buffer.byteLength(unit)));
    expect(problem(`Fixed the parser.\n${padding}!`, { mustInclude: ['lexer'] })).toBe('it must include "lexer"');
  },
);

test('the summary limits are inclusive, and padding does not count', () => {
  const limits = { minLength: 300, maxLength: 500 };
  const passes = (length) => summaryProblem('語'.repeat(length), limits) === undefined;
  expect([299, 300, 500, 501].map(passes)).toEqual([false, true, true, false]);
  expect(summaryProblem(`ok${' \u200b'.repeat(200)}`, limits)).toMatch(/has 2 characters/);
  expect(summaryProblem('', undefined)).toBeUndefined();
});

test('the strict preset holds a task to a summary of 300 to 500 characters', async () => {
  const s = await serve(readFileSync(new URL('../../schemas/presets/strict.yaml', import.meta.url)));
  const id = await s.create({ type: 'task' });
  for (const length of [0, 299, 501]) {
    await s.update(id, { summary: 'a'.repeat(length) });
    const { summaryProblem } = await s.advance(id, 'complete');
    expect(summaryProblem).toContain(`has ${length} characters and needs 300 to 500`);
  }
  await s.update(id, { summary: 'a'.repeat(300) });
  expect(await s.advance(id, 'complete')).not.toHaveProperty('summaryProblem');
});
