// biome-ignore-all lint/suspicious/noTemplateCurlyInString: templates name their variables this way
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';
import { workThrough } from './work-through.ts';

const task = (path, ...dependencies) => ({ path, title: path, dependencies });
const including = (path, template, variables = {}) => ({
  ...task(path),
  metadata: { templateRef: { template, variables } },
});

async function withTemplates(files) {
  const s = await serve();
  for (const [name, content] of Object.entries(files)) {
    const written = typeof content === 'string' || Buffer.isBuffer(content);
    s.project.write(`.taskorchestrator/templates/${name}`, written ? content : JSON.stringify(content));
  }
  return {
    ...s,
    make: (template, variables = {}, rest = {}) => s.call('create_work_tree', { template, variables, ...rest }),
    refusal: async (template, variables = {}) => (await s.error('create_work_tree', { template, variables })).message,
  };
}

test('paths, includes and variables make a tree that can be worked', async () => {
  const sizes = { name: 'sizes', type: 'array', default: [1, 2] };
  const s = await withTemplates({
    'shop.json': {
      variables: [{ name: 'n', type: 'string', required: true }, sizes],
      tasks: [
        task('${n}'),
        { ...including('${n}/stock', 'parts/stock', { sizes: '${sizes}' }), dependencies: ['${n}', '${n}/a/rent'] },
        { ...task('${n}/a/rent', '${n}'), title: 'Rent ${n} $${HOME}', notes: [{ key: 'plan', body: '${sizes}' }] },
      ],
    },
    'parts/stock.json': {
      variables: [{ ...sizes, default: [] }],
      tasks: [
        task('sell', 'buy'),
        { ...task('buy'), metadata: { sizes: '${sizes}', tags: ['s${sizes}'], complexity: 3 } },
      ],
    },
    'flat.json': { name: 'Flat', tasks: [task('root'), task('b', 'root')] },
    'release.yaml': /```yaml\n([^`]*)/.exec(readFileSync('docs/templates.md', 'utf8'))[1],
  });
  const tree = await s.make('shop', { n: 'a/$& ${sizes}', sizes: [7] });
  expect(await s.get(tree.children.find(({ title }) => title === 'buy').id)).toMatchObject({
    metadata: { sizes: [7] },
    tags: 's7',
    complexity: 3,
    depth: 2,
  });
  expect(tree.notes).toMatchObject([{ key: 'plan' }]);
  expect(await workThrough(s, tree)).toEqual(['Rent a/$& ${sizes} ${HOME}', 'buy', 'sell']);

  expect(await s.make('flat')).toMatchObject({
    root: { title: 'Flat' },
    children: [{ title: 'root' }, { title: 'b' }],
  });
  const renamed = await s.make('release', { version: '2' }, { root: { title: 'Mine' } });
  expect(renamed).toMatchObject({ root: { title: 'Mine' }, dependencies: [{ fromRef: 'release/notes' }] });
  const attached = await s.make('release', { version: '2' }, { root: { id: renamed.root.id } });
  expect(attached.children[0]).toMatchObject({ title: 'Release 2', depth: 1 });
});

test('all problems are told at once, blow-ups are refused, and nothing is made', async () => {
  const doubling = Array.from({ length: 15 }, (_, at) => [
    `d${at}.json`,
    { tasks: at === 14 ? [task('a')] : ['a', 'b'].map((path) => including(path, `d${at + 1}`)) },
  ]);
  const s = await withTemplates({
    ...Object.fromEntries(doubling),
    'bad.json': {
      variables: [
        { name: 'who', type: 'string', required: true },
        { name: 'count', type: 'number' },
        { name: 'days', type: 'array', items: { enum: ['mon'] } },
      ],
      tasks: [
        ...[task('a', 'b'), task('b', 'a'), task('p', 'q'), task('p/c'), task('q', 'p/c')],
        ...[task('twin'), task('twin', 'ghost'), task('${nope}'), { path: 'blank', title: ' ' }],
      ],
    },
    'loop.json': { tasks: [including('a', 'loop')] },
    'wide.json': { variables: [{ name: 'v', type: 'string' }], tasks: [{ path: 'a', title: '${v}'.repeat(9000) }] },
    'alias.yaml': 'tasks: &a [*a]',
    'trait.json': { tasks: [task('a'), { ...task('a/b'), traits: ['odd'] }] },
  });
  const message = await s.refusal('bad', { count: '3', cuont: 1, days: ['sun'] });
  for (const part of ['"who" is required', 'type number', 'Did you mean "count"', 'one of mon', 'used twice'])
    expect(message).toContain(part);
  for (const part of ['"ghost"', '${nope} is not', '"blank".title']) expect(message).toContain(part);
  expect(message.match(/this cycle/g)).toHaveLength(2);
  expect(await s.refusal('loop')).toContain('loop -> loop');
  expect(await s.refusal('d0')).toContain('over 1000 items');
  expect(await s.refusal('wide', { v: 'x'.repeat(90_000) })).toContain('over 4000000 characters');
  expect(await s.refusal('alias')).toMatch(/alias hold itself|alias count/);
  expect(await s.refusal('trait')).toContain('Unknown trait');
  expect(await s.refusal('featur')).toContain('Did you mean "feature"');
  expect((await s.call('query_items', { operation: 'search' })).total).toBe(0);
});

test('files are read as people save them, and a broken one hides no other', async () => {
  const s = await withTemplates({
    'mine.YML': Buffer.from(
      '\ufeffid:\u00a0feature\r\ntasks:\r\n  - <<: {path: a}\r\n    title: Café\r\n    notes:\r\n',
      'utf16le',
    ),
    'loose.json': Buffer.from('// mine\n{"tasks": [{"path": "a", "title": "Café"},],}', 'latin1'),
    'tiered-project.json': '{\n"tasks": [',
    'typo.yaml': 'tasks: [{path: a, title: A, dependancies: []}]',
    'twice.yaml': 'tasks: []\ntasks: []',
    'one.json': { id: 'same', tasks: [task('a')] },
    'two.json': { id: 'same', tasks: [task('a')] },
  });
  for (const id of ['feature', 'loose']) expect((await s.make(id)).root.title).toBe('Café');
  expect(await s.refusal('tiered-project')).toContain('tiered-project.json: Line 2');
  const { templates } = await s.call('query_items', { operation: 'templates' });
  expect(templates.filter(({ warning }) => warning).map(({ id }) => id)).toEqual(['loose']);
  expect(Object.fromEntries(templates.map(({ id, problems }) => [id, problems?.[0]]))).toEqual({
    'tiered-project': expect.stringContaining('Not valid JSON'),
    typo: expect.stringContaining('Did you mean "dependencies"'),
    twice: expect.stringContaining('given twice'),
    same: expect.stringContaining('two.json has the same id'),
  });
});
