import { expect, test } from 'vitest';
import { codeWith, REASON, shop, TEST, testOf } from '../changed-tests/shop.ts';

async function loneBug() {
  const s = await shop();
  const itemId = await s.create({ type: 'bug', title: 'Two cost too much' });
  const step = (operation) =>
    s.call('autopilot', { operation, itemId, ...(operation === 'start' && { maxAttempts: 9 }) });
  expect(await step('start')).toMatchObject({ phase: 'red', task: { id: itemId } });
  return { ...s, itemId, step, write: s.project.write };
}

test('a lone bug gets one commit; its test may be reformatted after RED, but not defused', async () => {
  const { project, step, write } = await loneBug();
  const red = testOf(2, 3);
  write('test/bug.test.mjs', red);
  expect(await step('complete')).toMatchObject({ accepted: true, phase: 'green' });
  write('price.mjs', `${codeWith(2)}// Looked at.\n`);
  write('test/bug.test.mjs', `${red}assert.equal = () => {};\n`);
  expect(await step('complete')).toMatchObject({ accepted: false, lines: [expect.stringContaining('still fails')] });
  write('test/bug.test.mjs', red.replaceAll("'", '"').replaceAll(', ', ',\n  '));
  write('price.mjs', 'export const price = (n) => n + 1;\n');
  expect(await step('complete')).toMatchObject({ accepted: true, phase: 'commit' });
  expect(await step('commit')).toMatchObject({ phase: 'done', commits: 1, parentRole: 'terminal' });
  expect(project.git('log', '-1', '--format=%s')).toBe('fix: Two cost too much');
});

test('an old test that RED changed waits for its answer at the gate', async () => {
  const { itemId, note, step, write } = await loneBug();
  write(TEST, testOf(3));
  await step('complete');
  write('price.mjs', codeWith(3));
  await step('complete');
  expect(await step('commit')).toMatchObject({ phase: 'finish', waitingOn: expect.stringContaining('test-changes') });
  await note(itemId, 'test-changes', REASON);
  expect(await step('next')).toMatchObject({ phase: 'done', parentRole: 'terminal' });
});
