import { expect, test } from 'vitest';
import { reviewContent } from '../../plugin/features/qa/content/review.ts';
import { isEnglish } from '../../plugin/features/qa/language.ts';
import { placeholdersIn } from '../../plugin/features/qa/placeholders.ts';
import { serve } from '../support/server.ts';

const TERSE =
  'Replaced the polling loop in src/sync/queue.ts with a LISTEN channel, which cut median delivery from 900 ms to 40 ms. Retries back off from 1 s to 60 s and stop after 8 attempts. Dead letters move to the failed_jobs table. Dropped the POLL_INTERVAL setting. All 42 tests pass, 6 of them new, covering reconnects and duplicate delivery.';
const PADDED =
  'I have successfully completed the work on this task as requested. It should be noted that various improvements were made to several things, and everything is basically working properly. The overall solution is very robust and follows best practices. I am happy to say the result is quite good. Let me know if you need anything else now.';
const SOUND =
  'Uses one connection in src/sync/listen.ts because the pool drops idle ones. Callers must not share it; see [the guide](docs/sync.md).';
const GERMAN =
  'Die Warteschlange wurde auf einen Kanal umgestellt, damit Nachrichten schneller ankommen. Alle Tests sind grün, und die alte Einstellung ist entfernt.';

const fence = (body, info = 'ts') => `\`\`\`${info}\n${body}\n\`\`\`\n`;
const lines = (line) => Array.from({ length: 20 }, (_, at) => line.replace('#', at + 1)).join('\n');
const reviewed = (bodies, fields = {}) =>
  reviewContent(
    { id: 'x', summary: '', role: 'work', children: 0, ...fields },
    bodies.map((body, at) => ({ key: `n${at}`, body, writtenIn: 'work' })),
    { agents: new Map() },
  );
const rules = ({ findings }) => findings.map(({ rule }) => rule);

test('reviews an item through the server, with thresholds from the config', async () => {
  const server = await serve('qa:\n  maxCodeRatio: 90\n');
  const content = (itemId, rest = {}) => server.call('review_work', { operation: 'content', itemId, ...rest });
  const sound = await server.create({ summary: TERSE });
  await server.note(sound, 'request', `Feel free to rename [Library Name]. ${TERSE}`, {});
  expect((await content(sound)).tokensAdded).toBe(0);
  await server.advance(sound, 'start');
  await server.note(sound, 'approach', SOUND);
  const good = await content(sound);
  expect(good).toMatchObject({ findings: [], grade: 'excellent', density: 100, summaryScore: 100, savableTokens: 0 });
  expect(good.notes.find(({ key }) => key === 'approach').usefulness).toBe(100);
  expect(good.tokensAdded).toBe(good.tokens - good.notes.find(({ key }) => key === 'request').tokens);

  const padded = await server.create({ summary: PADDED });
  await server.note(padded, 'design', `Built on [Library Name], like this:\n${fence('const size = 1;\n'.repeat(9))}`);
  const bad = await content(padded);
  expect(Math.abs(PADDED.length - TERSE.length)).toBeLessThan(10);
  expect(bad).toMatchObject({ grade: 'needs improvement', summaryScore: 25 });
  expect(bad.savableTokens).toBeGreaterThan(40);
  expect(rules(bad)).toEqual(['filler', 'low-density', 'placeholder', 'weak-summary']);
  expect(bad.findings[2]).toMatchObject({ severity: 'INFO', hint: true, itemId: padded, noteKey: 'design' });
  expect(await content(padded, { limit: 1 })).toMatchObject({ total: 4, nextOffset: 1 });
});

test.each([
  ['full-code', [fence('a()') + fence('b()') + fence('c()')]],
  ['full-code', [`The loop:\n\n${'    total = total + next(row);\n'.repeat(6)}`]],
  ['test-output', [fence(lines('tests/test_cart.py::test_total_# PASSED'), '')]],
  ['test-output', [`${lines('✓ adds line # to the open cart')}\nTests: 20 passed, 20 total`]],
  ['test-output', [lines('--- PASS: TestCartTotal# (0.00s)')]],
  ['redundancy', [SOUND, SOUND]],
  ['filler', ['Successfully moved the cart to Redis.']],
  ['obvious', ['The CartService is a service for carts.']],
  ['obvious', ['`parseHeader()` parses the header.']],
])('finds %s (%#)', (rule, bodies) => expect(rules(reviewed(bodies))).toEqual([rule]));

test.each([
  `Run:\n${fence('npm test', 'sh')}`,
  fence(lines('step# --> done'), 'mermaid'),
  `The steps:\n\n${lines('    - move shelf # to the new room')}`,
  lines('✓ Shelf # is in the new room'),
  'The linter now flags "as requested" and `it should be noted`.',
  'The CartService is a service for guests.',
  'Query the index with various filters and check that relevant rows come back first.',
  'Check that the upload completes successfully.',
])('leaves sound text alone (%#)', (body) => expect(rules(reviewed([body]))).toEqual([]));

test('hints lower no grade', () => {
  const review = reviewed([SOUND, SOUND, fence('const size = 1;\n'.repeat(40))], { summary: 'It is done.' });
  expect(rules(review)).toEqual(['redundancy', 'full-code', 'weak-summary']);
  expect(review.grade).toBe('excellent');
  expect(review.findings.map(({ severity }) => severity)).toEqual(['INFO', 'INFO', 'INFO']);
});

test('a summary is judged for overlap, and is due only from a finished task', () => {
  expect(reviewed([TERSE], { summary: TERSE })).toMatchObject({ redundancy: 50, findings: [{ rule: 'redundancy' }] });
  expect(reviewed([], { summary: 'Fixed rounding in cart.ts; 12 tests pass.' }).summaryScore).toBe(75);
  const late =
    'Added 8 tests to cart.ts for rounding, discounts, refunds, vouchers, shipping and empty carts; all pass.';
  expect(reviewed([], { summary: late }).summaryScore).toBe(75);
  const term = 'lazily loaded product image tiles';
  expect(rules(reviewed([`Cache all ${term}.`, `Scroll twice and count all ${term} that appear again.`]))).toEqual([]);
  expect(rules(reviewed([], { outcome: 'done' }))).toEqual(['weak-summary']);
  expect(rules(reviewed([], { outcome: 'done', children: 2 }))).toEqual([]);
  expect(rules(reviewed([], { outcome: 'cancelled' }))).toEqual([]);
});

test.each([
  GERMAN,
  'Fehler in Parser behoben',
  'Se corrigió el redondeo del carrito y todas las pruebas pasan.',
  'Le panier utilise maintenant un cache, et les tests passent.',
  'De fout in de parser is opgelost en alle tests slagen.',
  'Исправлено округление в корзине, все тесты проходят.',
  'カートの丸め処理を修正しました。テストはすべて成功します。',
])('another language gets no alarm: %s', (summary) => {
  expect(isEnglish(summary)).toBe(false);
  expect(reviewed([], { summary })).toMatchObject({ findings: [], summaryScore: undefined });
});

test('tells placeholders from other brackets', () => {
  const blanks = ['[Component 1]', '[Library Name]', '[Describe the approach]', '[TBD]', '<insert date>'];
  expect(placeholdersIn(blanks.join(' and '))).toEqual(blanks);
  const others = `- [ ] a[i], rows[name], [Library Name](x), [Task 1][ref], \`[File Name]\`, [Errno 2], [RFC 2119], [tool.lint], [Feature 1]

[Feature 1]: docs/one.md
${fence('[Component 1]')}`;
  expect(placeholdersIn(others)).toEqual([]);
});

test('finishes on hostile notes of 256 KiB', () => {
  for (const unit of ['[', ' ', 'a', 'a.', '`', '"', '> ', '::', 'test ', '<insert '])
    expect(reviewed([`It is the end. ${unit.repeat(2 ** 18 / unit.length)}x`]).tokens).toBeGreaterThan(0);
});
