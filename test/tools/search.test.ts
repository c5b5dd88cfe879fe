import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';

const finder =
  (s, tool) =>
  async (query, rest = {}) =>
    (await s.call(tool, { operation: 'search', query, ...rest })).hits.map(({ itemId }) => itemId);

test('finds words before substrings, within a scope, as the text now is', async () => {
  const s = await serve();
  const find = finder(s, 'query_items');
  const title = await s.create({ title: 'Cache the café menu', tags: 'web' });
  const body = await s.create({ parentId: title, description: 'We are caching pages; the cache is cold.' });
  const part = await s.create({ summary: 'Drop memcached' });
  expect(await find('CACHE')).toEqual([title, body, part]);
  expect(await find('caches', { matchMode: 'text' })).toEqual([title, body]);
  expect(await find('emcach', { matchMode: 'text' })).toEqual([]);
  expect(await find('ache is co', { matchMode: 'substring' })).toEqual([body]);
  expect(await find('menu cafe')).toEqual([title]);
  expect(await find('mc')).toEqual([part]);
  expect(await find('cache', { scope: { ancestorId: title } })).toEqual([body]);
  expect(await find('cache', { scope: { itemId: part } })).toEqual([part]);
  expect(await find('cache', { scope: { tags: ['web'] } })).toEqual([title]);
  expect(await find('cache', { scope: { role: 'work' } })).toEqual([]);
  expect(await s.call('query_items', { operation: 'search', query: 'cache', limit: 1, offset: 1 })).toMatchObject({
    hits: [
      { kind: 'item', itemId: body, title: 'An item', field: 'description', snippet: expect.stringContaining('cold') },
    ],
    totalHits: 3,
    nextOffset: 2,
  });
  const twice = { operation: 'search', query: 'cache', role: 'work', scope: { role: 'queue' } };
  expect((await s.error('query_items', twice)).message).toContain('twice');
  expect((await s.error('query_items', { operation: 'search', query: ' ' })).message).toContain('blank');

  await s.update(part, { summary: 'Drop redis' });
  await s.call('manage_items', { operation: 'delete', itemIds: [body] });
  expect([await find('cache'), await find('redis')]).toEqual([[title], [part]]);
});

test('odd strings are searched for as text, in items and in notes', async () => {
  const s = await serve();
  const odd = [
    'multi-agent',
    "a'b",
    'src/x.ts',
    '"',
    '~$15,000 $& more',
    '%',
    '_',
    '\\',
    '*',
    '(',
    'NOT',
    'x OR',
    'NEAR(a b)',
    'title:q',
    '^',
    '日本',
    '😀',
    '--',
    '...',
    'C++',
  ];
  const plain = await s.create({ title: 'Plain' });
  await s.note(plain, 'log', 'Plain');
  for (const query of odd) {
    const id = await s.create({ title: `See ${query} here` });
    await s.note(id, 'log', `See ${query} here`);
    for (const tool of ['query_items', 'query_notes']) {
      for (const matchMode of ['auto', 'substring', 'text']) {
        const ids = await finder(s, tool)(query, { matchMode });
        expect(ids, `${tool} ${matchMode} ${query}`).not.toContain(plain);
        if (matchMode !== 'text') expect(ids, `${tool} ${matchMode} ${query}`).toContain(id);
      }
    }
  }
});

test('note search names the key, and follows edits and deletes', async () => {
  const s = await serve();
  const find = finder(s, 'query_notes');
  const [one, two] = [await s.create({ title: 'One' }), await s.create()];
  await s.note(one, 'plan', `${'Filler. '.repeat(100)}Rotate the tokens.`);
  await s.note(two, 'plan', 'Tokens expire.');
  const { hits } = await s.call('query_notes', { operation: 'search', query: 'token', itemId: one });
  expect(hits).toMatchObject([
    { kind: 'note', title: 'One', noteKey: 'plan', snippet: expect.stringContaining('Rotate') },
  ]);
  await s.note(one, 'plan', 'Nothing left.');
  expect(await find('token')).toEqual([two]);
  await s.call('manage_items', { operation: 'delete', itemIds: [two] });
  await s.call('manage_notes', { operation: 'delete', itemId: one, key: 'plan' });
  expect([await find('token'), await find('nothing')]).toEqual([[], []]);
});

test('a short word is found inside text with no spaces, also when it stands alone elsewhere', async () => {
  const s = await serve();
  const phrases = {
    登录: '修复登录页面',
    認証: 'ユーザー認証を直す',
    バグ: 'このバグを直す',
    오류: '로그인오류를 고친다',
    งา: 'ขายงาดำ',
    表: '导出表格',
  };
  for (const [word, phrase] of Object.entries(phrases)) {
    const ids = [await s.create({ title: word }), await s.create({ title: phrase })];
    await s.note(ids[0], 'log', word);
    await s.note(ids[1], 'log', phrase);
    for (const tool of ['query_items', 'query_notes']) {
      expect(await finder(s, tool)(word), `${tool} ${word}`).toEqual(ids);
      expect(await finder(s, tool)(word, { matchMode: 'substring' })).toEqual(ids.toReversed());
    }
  }
});
