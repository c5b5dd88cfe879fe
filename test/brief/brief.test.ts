import { readFileSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { countTokens } from 'gpt-tokenizer/encoding/o200k_base';
import { expect, test } from 'vitest';
import { estimateTokens } from '../../plugin/rules/text/token-estimate.ts';
import { serve } from '../support/server.ts';

const CONFIG = `
checks:
  unit: { run: "echo 2 tests broke && exit 1" }
work_item_schemas:
  task:
    checks: [unit]
    seats:
      - { name: tester, phase: work, reads_exclude: [approach] }
      - { name: builder, phase: work }
    notes:
      - { key: approach, role: work, seat: builder }
      - { key: cases, role: work, seat: tester, guidance: List the edge cases. }
`;
const tokens = (text) => countTokens(text, { disallowedSpecial: new Set() });
const note = (s, itemId, key, role, body) =>
  s.call('manage_notes', { operation: 'upsert', notes: [{ itemId, key, role, body }] });

async function family() {
  const s = await serve(CONFIG, { files: { '.taskorchestrator/preferences.md': 'Use tabs.' } });
  s.project.write(path.join(s.project.env.HOME, '.config/taskorch/preferences.md'), 'Be brief.');
  const parent = await s.create({ title: 'Export' });
  const blocker = await s.create({ title: 'Add the table', summary: 'Table rows exists.' });
  const itemId = await s.create({ title: 'Write CSV', description: 'Quote commas.', type: 'task', parentId: parent });
  await s.link(blocker, itemId);
  await note(s, parent, 'spec', 'queue', 'Semicolons too.');
  await note(s, blocker, 'handover', 'work', 'Ids are text.');
  await note(s, itemId, 'approach', 'work', 'Stream the rows.');
  return { s, parent, blocker, itemId };
}

test('a brief has every part under its source, and a seat sees only its own', async () => {
  const { s, parent, blocker, itemId } = await family();
  await s.call('run_checks', { itemId });
  const reply = await s.call('get_context', { itemId, brief: true });
  expect(reply.omitted).toBeUndefined();
  expect(Object.fromEntries(reply.brief.map(({ source, text }) => [source, text]))).toEqual({
    task: 'Write CSV\nQuote commas.',
    'check unit: failed': '2 tests broke',
    'notes to write': expect.stringMatching(/^cases .*List the edge cases\.$/),
    gates: expect.stringContaining('Check unit must pass'),
    folder: expect.stringContaining(s.project.dir),
    'project preferences': 'Use tabs.',
    'user preferences': 'Be brief.',
    'note approach': 'Stream the rows.',
    [`ancestor ${parent}`]: 'Export',
    [`ancestor ${parent} note spec`]: 'Semicolons too.',
    [`blocker ${blocker} (queue)`]: 'Add the table\nTable rows exists.',
    [`blocker ${blocker} note handover`]: 'Ids are text.',
  });
  await note(s, blocker, 'approach', 'work', 'Stream them too.');
  const seated = async (seat) => JSON.stringify(await s.call('get_context', { itemId, seat }));
  expect(await seated('tester')).not.toContain('Stream');
  expect(await seated('builder')).not.toContain('edge cases');
  expect((await s.error('get_context', { itemId, seat: 'cook' })).message).toContain('tester, builder');
  expect((await s.error('get_context', { brief: true })).message).toContain('itemId');
});

test('what is left out comes with a call that works, at any budget from the least', async () => {
  const { s, parent, blocker, itemId } = await family();
  const body = 'One more sentence on quoting. '.repeat(8000);
  for (const id of [parent, itemId]) await note(s, id, 'long', 'queue', body);
  for (let n = 0; n < 8; n++) await note(s, blocker, `step-${n}`, 'work', body);
  const { message } = await s.error('get_context', { itemId, maxTokens: 5 });
  const least = Number(/works is (\d+)/.exec(message)[1]);
  await s.error('get_context', { itemId, maxTokens: least - 1 });
  for (const maxTokens of [least, 2000, 1e6]) {
    const { content, structuredContent: reply } = await s.raw('get_context', { itemId, maxTokens });
    expect(tokens(content[0].text)).toBeLessThanOrEqual(maxTokens);
    if (maxTokens <= 2000) expect(tokens(content[0].text)).toBeGreaterThan(maxTokens * 0.95);
    if (maxTokens > least) expect(reply.omitted.map(({ source }) => source)).toContain('note long');
    expect(reply.truncated).toBeUndefined();
    for (const { source, tool, args, file } of reply.omitted) {
      const fetched = file ? readFileSync(file, 'utf8') : JSON.stringify(await s.call(tool, args));
      const wanted = { 'note long': 'on quoting', 'blockers and their work notes': blocker }[source];
      expect(fetched).toMatch(wanted ?? /\w/);
    }
  }
});

test('no kind of text takes a brief past its budget', async () => {
  const { s, parent, itemId } = await family();
  const size = { minLength: 300, maxLength: 1500, size: 'max' };
  const from = (units) => fc.string({ unit: fc.constantFrom(...units), ...size });
  const range = (min, max) =>
    fc.string({ unit: fc.integer({ min, max }).map((n) => String.fromCodePoint(n)), ...size });
  const kinds = [
    fc.lorem({ maxCount: 900, size: 'max' }),
    from(['the ', 'parser ', "isn't ", 'Ready. ', '<|endoftext|>']),
    from(['if (', 'a[i]', ') {\n', '\t', '"\\n"', '};', '=>', '    ']),
    range(0x4e00, 0x9fff),
    range(0x1f300, 0x1f64f),
    range(1, 0x2fff),
    ...['hex', 'base64'].map((code) => fc.uint8Array(size).map((bytes) => Buffer.from(bytes).toString(code))),
  ];
  for (const kind of kinds)
    await fc.assert(
      fc.asyncProperty(kind, kind, fc.integer({ min: 900, max: 2500 }), async (first, second, maxTokens) => {
        await s.update(itemId, { description: first });
        await note(s, parent, 'spec', 'queue', second);
        const { content, isError } = await s.raw('get_context', { itemId, maxTokens });
        expect(isError, content[0].text).toBeUndefined();
        expect(tokens(content[0].text)).toBeLessThanOrEqual(maxTokens);
      }),
      { seed: 5, numRuns: 5, endOnFailure: true },
    );
});

test('the estimate is near the real count for prose and code', () => {
  for (const file of ['../../docs/architecture.md', '../../plugin/rules/policy/policy.ts']) {
    const text = readFileSync(new URL(file, import.meta.url), 'utf8');
    expect(Math.abs(estimateTokens(text) / tokens(text) - 1)).toBeLessThan(0.15);
  }
});
