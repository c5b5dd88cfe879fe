import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';

const ROOT = path.join(import.meta.dirname, '../..');
const PAGES = [
  'README.md',
  ...readdirSync(path.join(ROOT, 'docs'), { recursive: true })
    .filter((file) => file.endsWith('.md'))
    .map((file) => path.join('docs', file)),
];

/** The anchor that GitHub gives a heading. */
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, '')
    .replaceAll(' ', '-');

function read(page) {
  const tokens = new MarkdownIt().parse(readFileSync(path.join(ROOT, page), 'utf8'), {});
  const anchors = tokens
    .filter((_, at) => tokens[at - 1]?.type === 'heading_open')
    .map(({ content }) => anchorOf(content));
  const links = tokens
    .flatMap(({ children }) => children ?? [])
    .map((token) => token.attrGet('href') ?? token.attrGet('src'))
    .filter((href) => href && !/^[a-z]+:/.test(href))
    .map((href) => {
      const [file, anchor] = decodeURI(href).split('#');
      return { page, href, anchor, target: file ? path.join(path.dirname(page), file) : page };
    });
  return { anchors, links };
}

const manual = new Map(PAGES.map((page) => [page, read(page)]));

test('every relative link leads to a file, and to a heading if it names one', () => {
  const links = [...manual.values()].flatMap((page) => page.links);
  const broken = links.filter(
    ({ target, anchor }) =>
      !existsSync(path.join(ROOT, target)) || (anchor && manual.get(target)?.anchors.includes(anchor) === false),
  );
  expect(links.length).toBeGreaterThan(PAGES.length);
  expect(broken.map(({ page, href }) => `${page}: ${href}`)).toEqual([]);
});

test('every page can be reached from the README', () => {
  const reached = new Set(['README.md']);
  for (const page of reached) for (const { target } of manual.get(page)?.links ?? []) reached.add(target);
  expect(PAGES.filter((page) => !reached.has(page))).toEqual([]);
});
