import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';

const CONFIG = `
work_item_schemas:
  bug-fix:
    notes:
      - { key: diagnosis, role: queue, required: true, maxLength: 60 }
      - { key: plan, role: queue, required: true, guidance: List the steps., skill: planning }
      - { key: outcome, role: work, required: true }
`;

const upsert = (s, ...notes) => s.call('manage_notes', { operation: 'upsert', notes });
const list = (s, itemId, rest = {}) => s.call('query_notes', { operation: 'list', itemId, ...rest });
const bodies = async (s, itemId) => (await list(s, itemId, { includeBody: true })).notes.map(({ body }) => body);

test("upsert takes the schema's role, points at the next note and warns", async () => {
  const s = await serve(CONFIG);
  const itemId = await s.create({ type: 'bug-fix' });
  const first = await s.note(itemId, 'diagnosis', 'The parser drops the last line of a file.');
  expect(first).toEqual({
    notes: [{ id: expect.any(String), itemId, key: 'diagnosis', role: 'queue' }],
    upserted: 1,
    failed: 0,
    itemContext: {
      [itemId]: {
        guidancePointer: 'List the steps.',
        skillPointer: 'planning',
        noteProgress: { filled: 1, remaining: 1, total: 2 },
      },
    },
  });
  const again = await s.note(itemId, 'diagnosis', 'The parser drops a line. '.repeat(4));
  expect(again.notes[0]).toMatchObject({ id: first.notes[0].id, warning: expect.stringContaining('maxLength') });
  expect((await s.note(itemId, 'outcome', '')).notes[0]).toMatchObject({
    role: 'work',
    warning: expect.stringContaining('not yet filled'),
  });
  expect((await s.note(itemId, 'diagnosys', 'Text')).notes[0].warning).toContain('"diagnosis"');
  expect((await list(s, itemId, { role: 'work' })).notes).toMatchObject([{ key: 'outcome', bodyLength: 0 }]);
  expect((await list(s, itemId, { keys: ['diagnosis', 'outcome'] })).total).toBe(2);
});

test('an append is dated, and an upsert with no body keeps the text', async () => {
  const s = await serve();
  const itemId = await s.create();
  await s.note(itemId, 'log', '~$15,000 $& more');
  expect((await upsert(s, { itemId, key: 'log', role: 'work' })).failures[0].error).toContain('would be lost');
  expect((await upsert(s, { itemId, key: 'log', append: true })).failures[0].error).toContain('body');
  await upsert(s, { itemId, key: 'log', body: '$& again', append: true });
  expect((await bodies(s, itemId))[0]).toMatch(/^~\$15,000 \$& more\n\n### \d{4}-\d\d-\d\d \d\d:\d\d UTC\n\$& again$/);
});

test('bodyFromFile reads text files inside the project only', async () => {
  const s = await serve(undefined, {
    files: { 'docs/a plan.md': 'One\r\nTwo', big: 'x'.repeat(262_145), binary: 'abc\0def' },
  });
  s.project.write('../outside.md', 'Outside');
  symlinkSync('../outside.md', path.join(s.project.dir, 'link.md'));
  const itemId = await s.create();
  const bad = {
    '../outside.md': 'outside the project',
    'link.md': 'outside the project',
    docs: 'regular file',
    absent: 'no file',
    big: '256 KiB',
    binary: 'not a text file',
  };
  const notes = [...Object.keys(bad), 'docs/a plan.md'].map((file) => ({ itemId, key: file, bodyFromFile: file }));
  const reply = await upsert(s, ...notes, { ...notes.at(-1), body: 'Both' });
  expect(reply.failures.map(({ error }) => error)).toEqual(
    [...Object.values(bad), 'not both'].map((part) => expect.stringContaining(part)),
  );
  expect(await bodies(s, itemId)).toEqual(['One\nTwo']);
});

test('a note of 256 KiB pages without loss, and can grow no further', async () => {
  const s = await serve();
  const itemId = await s.create();
  const body = '😀"\nab'.repeat(32_768);
  const noteId = (await s.note(itemId, 'log', body)).notes[0].id;
  let read = '';
  for (let bodyOffset = 0; bodyOffset !== undefined; ) {
    const page = await s.call('query_notes', { operation: 'get', noteId, bodyOffset });
    expect(JSON.stringify(page).length).toBeLessThanOrEqual(40_000);
    read += page.body;
    bodyOffset = page.nextBodyOffset;
  }
  expect(read).toBe(body);
  const over = await upsert(s, { itemId, key: 'log', body: 'x', append: true }, { itemId, key: 'b', body: `${body}x` });
  expect(over.failures).toMatchObject(Array(2).fill({ error: expect.stringContaining('256 KiB') }));
  await s.note(itemId, 'second', body);
  expect(await list(s, itemId, { includeBody: true })).toMatchObject({
    notes: [{ key: 'log' }],
    total: 2,
    nextOffset: 1,
  });
});

test('delete goes by id, by key or by item', async () => {
  const s = await serve();
  const itemId = await s.create();
  const { notes } = await upsert(s, ...['a', 'b', 'c', 'd'].map((key) => ({ itemId, key, body: key })));
  const remove = (args) => s.call('manage_notes', { operation: 'delete', ...args });
  expect(await remove({ ids: [notes[0].id, 'absent'] })).toMatchObject({ deleted: 1, failed: 1 });
  expect(await remove({ itemId, key: 'b' })).toEqual({ deleted: 1, notFound: 0, failed: 0 });
  expect(await remove({ itemId, key: 'b' })).toMatchObject({ deleted: 0, failed: 1 });
  expect(await bodies(s, itemId)).toEqual(['c', 'd']);
  expect((await s.error('query_notes', { operation: 'get', noteId: notes[0].id })).code).toBe('RESOURCE_NOT_FOUND');
  expect((await remove({ itemId })).deleted).toBe(2);
  expect((await s.error('manage_notes', { operation: 'delete' })).message).toContain('ids or itemId');
});
