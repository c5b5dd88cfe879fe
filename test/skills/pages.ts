// The Markdown that ships in skills/ and agents/.
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import MarkdownIt from 'markdown-it';
import { parse } from 'yaml';
import { packageRoot } from '../../plugin/project/installation.ts';

const FRONT_MATTER = /^---\n(.*?)\n---\n/s;
const markdown = new MarkdownIt();

/** `file` is relative to the package root. */
export function readPage(file: string, text: string) {
  const skill = file.match(/^skills\/([^/]+)\/SKILL\.md$/)?.[1];
  const agent = file.startsWith('agents/') ? path.basename(file, '.md') : undefined;
  const body = text.replace(FRONT_MATTER, '');
  const tokens = markdown.parse(body, {}).flatMap((token) => [token, ...(token.children ?? [])]);
  const contents = (wanted) => tokens.filter(wanted).map(({ content }) => content);
  return {
    file,
    text,
    body,
    skill,
    agent,
    frontMatter: () => parse(text.match(FRONT_MATTER)?.[1] ?? '') ?? {},
    fences: (language: string) => contents(({ type, info }) => type === 'fence' && info.trim() === language),
    code: contents(({ type }) => ['fence', 'code_block', 'code_inline'].includes(type)),
    links: tokens.filter(({ type }) => type === 'link_open').map((token) => String(token.attrGet('href'))),
  };
}

export type Page = ReturnType<typeof readPage>;

export const PAGES: Page[] = ['skills', 'agents']
  .flatMap((folder) =>
    readdirSync(path.join(packageRoot, folder), { recursive: true, encoding: 'utf8' }).map((file) =>
      [folder, ...file.split(path.sep)].join('/'),
    ),
  )
  .filter((file) => file.endsWith('.md'))
  .sort()
  .map((file) => readPage(file, readFileSync(path.join(packageRoot, file), 'utf8')));

export const SKILLS: string[] = PAGES.flatMap(({ skill }) => skill ?? []);
export const AGENTS: string[] = PAGES.flatMap(({ agent }) => agent ?? []);
