import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import path from 'node:path';
import MarkdownIt from 'markdown-it';
import { expect, onTestFinished, test } from 'vitest';
import { literal, prose } from '../../plugin/features/transfer/markdown/text.ts';
import { takeSnapshot } from '../../plugin/git/snapshot.ts';
import { launcherPath } from '../../plugin/project/installation.ts';
import { taskorch } from '../support/cli.ts';
import { serve } from '../support/server.ts';

const EXPORT = ['export', '--format', 'markdown'];
const renderer = new MarkdownIt({ html: true });

test('the pages show the project, change only with it, and leave other files alone', async () => {
  const server = await serve();
  const { project } = server;
  const at = (name) => path.join(project.dir, 'out', name);
  const read = (name) => readFileSync(at(name), 'utf8');
  const feature = await server.create({ title: '../Login <b>' });
  const form = await server.create({ title: 'Form', parentId: feature });
  const api = await server.create({ title: 'API', parentId: feature });
  const docs = await server.create({ title: 'Docs', parentId: feature });
  const spare = await server.create({ title: 'Spare' });
  await server.link(api, docs);
  await server.note(api, 'plan', 'Use **tokens**.', {});
  await server.advance(form, 'complete');

  expect((await taskorch(project, [...EXPORT, 'out'])).stdout).toContain('6 pages written');
  expect(read('progress.md')).toContain('1 of 4 done');
  expect(read('progress.md')).toContain(`  - [x] [Form](items/${form}.md) · done`);
  expect(read('progress.md')).toContain(`[Docs](items/${docs}.md) waits for [API](items/${api}.md)`);
  expect(read(`items/${api}.md`)).toContain('> Use **tokens**.');
  expect(renderer.render(read(`items/${feature}.md`))).toContain('<h1>../Login &lt;b&gt;</h1>');

  const { ino } = statSync(at(`items/${api}.md`));
  project.write('out/items/copy.md', read(`items/${spare}.md`));
  project.write('out/items/0123abcd.md', 'Mine');
  project.write(`out/items/${form}.md`, read(`items/${form}.md`).replaceAll('\n', '\r\n'));
  await server.call('manage_items', { operation: 'delete', itemIds: [spare] });
  expect((await taskorch(project, [...EXPORT, 'out'])).stdout).toContain('1 page written, 4 unchanged, 1 removed');
  expect(statSync(at(`items/${api}.md`)).ino).toBe(ino);
  expect([`${spare}.md`, 'copy.md', '0123abcd.md'].map((name) => existsSync(at(`items/${name}`)))).toEqual([
    false,
    true,
    true,
  ]);

  project.write('theirs/progress.md', 'Mine');
  const [taken, file] = await Promise.all(
    ['theirs', 'theirs/progress.md'].map((to) => taskorch(project, [...EXPORT, to])),
  );
  expect(taken).toMatchObject({ code: 1, stderr: expect.stringContaining('not written by taskorch') });
  expect(file).toMatchObject({ code: 1, stderr: expect.stringContaining('Name a folder') });
  expect(readdirSync(path.join(project.dir, 'theirs'))).toEqual(['progress.md']);
});

test('--watch follows a store that appears later, changes no snapshot, and ends on a signal', async () => {
  const server = await serve();
  const { project } = server;
  const before = (await takeSnapshot(project.dir)).tree;
  const watcher = spawn(process.execPath, [launcherPath, ...EXPORT, '--watch'], { cwd: project.dir, env: project.env });
  onTestFinished(() => watcher.kill('SIGKILL'));
  const pages = path.join(project.dir, '.taskorchestrator/pages');
  const shows = (name, text) =>
    expect.poll(() => readFileSync(path.join(pages, name), 'utf8'), { timeout: 20_000 }).toContain(text);

  await shows('progress.md', 'no items yet');
  const id = await server.create({ title: 'First' });
  await shows('progress.md', '[First]');
  rmSync(pages, { recursive: true });
  await server.update(id, { title: 'Renamed' });
  await shows('progress.md', '[Renamed]');
  await server.note(id, 'plan', 'Last words');
  watcher.kill('SIGTERM');
  expect(await once(watcher, 'exit')).toEqual([0, null]);
  await shows(`items/${id}.md`, 'Last words');
  expect((await takeSnapshot(project.dir)).tree).toBe(before);
});

test.each(['<img src=x>', '](x) [y', '*a* _b_ `c` ~~d~~', 'a | b #', '&amp; \\', '![a](b)'])(
  'the title %s stays text',
  (title) => {
    const text = renderer.utils.escapeHtml(title);
    expect(renderer.render(`# ${literal(title)}`)).toBe(`<h1>${text}</h1>\n`);
    expect(renderer.renderInline(`[${literal(title)}](a.md)`)).toBe(`<a href="a.md">${text}</a>`);
  },
);

test('a note keeps harmless Markdown, and can neither run anything nor swallow the page', () => {
  expect(renderer.render(prose('- `List<T>` in [docs](https://example.com)'))).toContain(
    '<li><code>List&lt;T&gt;</code>',
  );
  for (const body of ['<script>x</script>', '```\n```\n<i>', '![a](b)', '[a](javascript:x)', '[x]: /a', '<!--']) {
    expect(renderer.render(prose(body))).toMatch(/^<pre><code class="language-text">[^<]*<\/code><\/pre>\n$/);
  }
  expect(renderer.render(`${prose('```\nopen')}\n\n## Next`)).toContain('<h2>Next</h2>');
});
