// What can be found wrong with a skill or an agent without running it.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { parseConfig } from '../../plugin/config/parse.ts';
import { packageRoot } from '../../plugin/project/installation.ts';
import { TOOLS } from '../../plugin/tools/registry.ts';
import { CATALOG } from '../../plugin/ways-in/cli/frame/catalog.ts';
import { AGENTS, type Page, SKILLS } from './pages.ts';

const PREFIX = 'mcp__plugin_task-orchestrator_task-orchestrator__';
const TOOL_NAMES = TOOLS.map(({ name }) => name);
const HOST_TOOLS = ['Read', 'Grep', 'Glob', 'Bash', 'Edit', 'Write', 'Skill', 'WebFetch', 'WebSearch'];
const SKILL_KEYS = ['name', 'description', 'argument-hint', 'allowed-tools'];
const AGENT_KEYS = ['name', 'description', 'tools', 'disallowedTools', 'model', 'skills'];
const LONGEST_DESCRIPTION = 249;

/** Every tool's name begins with one of these verbs. Flows' names can too. */
const TOOL_LIKE = /\b((?:manage|query|get|create|complete|advance|run|claim|review)_[a-z_]+)\b(?<!_flow)/g;
const COMMAND = /(?:(?<![\w./@-])taskorch|launcher\.cjs["']?) +([a-z][\w-]*)([^\n|;&#]*)/g;

const found = (text: string, pattern: RegExp) => [...new Set([...text.matchAll(pattern)].map((match) => match[1]))];
const unknown = (kind: string, names: string[], known: string[]) =>
  names.filter((name) => !known.includes(name)).map((name) => `unknown ${kind}: ${name}`);
const listOf = (value: string | string[] = []): string[] =>
  Array.isArray(value) ? value : String(value).split(/\s*,\s*/);

/** What the host gives an agent: its `tools`, where `*` stands for all of ours, less its `disallowedTools`. */
export const toolsOf = (front: Record<string, string>): string[] =>
  listOf(front.tools)
    .flatMap((tool) => (tool === `${PREFIX}*` ? TOOL_NAMES.map((name) => PREFIX + name) : tool))
    .filter((tool) => !listOf(front.disallowedTools).includes(tool));

function frontMatter(page: Page): string[] {
  const name = page.skill ?? page.agent;
  if (!name) return [];
  let front: Record<string, string>;
  try {
    front = page.frontMatter();
  } catch (error) {
    return [`front matter is not YAML: ${error.message}`];
  }
  const ownFolder = `Read(/\${CLAUDE_PLUGIN_ROOT}/skills/${name}/**)`;
  const { description, 'argument-hint': hint = '', 'allowed-tools': allowed = ownFolder } = front;
  const described = typeof description === 'string' && description && description.length <= LONGEST_DESCRIPTION;
  return [
    ...(front.name === name ? [] : [`name must be ${name}`]),
    ...(described ? [] : [`description must have 1 to ${LONGEST_DESCRIPTION} characters`]),
    ...(typeof hint === 'string' ? [] : ['argument-hint must be quoted']),
    ...(allowed === ownFolder ? [] : [`allowed-tools may only be ${ownFolder}`]),
    ...unknown('key', Object.keys(front), page.skill ? SKILL_KEYS : AGENT_KEYS),
    ...unknown(
      'skill',
      listOf(front.skills).map((skill) => skill.replace('task-orchestrator:', '')),
      SKILLS,
    ),
    ...(page.agent ? grants(page, toolsOf(front)) : []),
  ];
}

function grants(page: Page, granted: string[]): string[] {
  if (granted.length === 0) return ['without tools, an agent gets them all'];
  const ungranted = found(page.body, TOOL_LIKE).filter((tool) => !granted.includes(PREFIX + tool));
  const ours = TOOL_NAMES.flatMap((tool) => [PREFIX + tool, `mcp__task-orchestrator__${tool}`]);
  return [...unknown('tool', granted, [...HOST_TOOLS, ...ours]), ...ungranted.map((tool) => `not in tools: ${tool}`)];
}

function commands({ code }: Page): string[] {
  return [...code.join('\n').matchAll(COMMAND)].flatMap(([, command, rest]) => {
    if (!Object.hasOwn(CATALOG, command)) return [`unknown command: ${command}`];
    const flags = found(rest.replace(/'[^']*'|"[^"]*"/g, ''), /\s--([\w-]+)/g);
    return [
      ...unknown(`flag of ${command}`, flags, ['help', ...Object.keys(CATALOG[command].flags ?? {})]),
      ...unknown('tool', command === 'call' ? found(rest, /^ +([a-z_]+)\b/g) : [], TOOL_NAMES),
    ];
  });
}

function files({ file, text, links }: Page): string[] {
  const here = path.dirname(file);
  const skillFolder = file.split('/').slice(0, 2).join('/');
  const named = (pattern: RegExp, folder: string) => found(text, pattern).map((name) => path.join(folder, name));
  return [
    ...links.filter((link) => !/^(\w+:|#|\$)/.test(link)).map((link) => path.join(here, link.split('#')[0])),
    ...named(/\$\{CLAUDE_PLUGIN_ROOT}\/([\w./-]*\w)/g, '.'),
    ...named(/(?<![\w./-])((?:skills|agents|schemas|plugin)\/[\w./-]+\.\w+)/g, '.'),
    ...named(/(?<![\w./-])((?:references|examples|\.\.)\/[\w./-]+\.\w+)/g, skillFolder),
  ]
    .filter((name) => !/\b[A-Z]+\.md$/.test(name) || name.endsWith('SKILL.md'))
    .filter((name) => !existsSync(path.join(packageRoot, name)))
    .map((name) => `missing file: ${name}`);
}

/** Warnings count: an example is copied as it stands. */
const configs = (page: Page): string[] =>
  page
    .fences('yaml')
    .flatMap((yaml) => parseConfig(Buffer.from(yaml), page.file).problems)
    .map(({ message }) => `bad config: ${message}`);

export function mistakesIn(page: Page): string[] {
  const { text } = page;
  const mistakes = [
    ...frontMatter(page),
    ...unknown('tool', [...found(text, TOOL_LIKE), ...found(text, /task-orchestrator__([a-z_]+)/g)], TOOL_NAMES),
    ...commands(page),
    ...unknown('skill', found(text, /\/task-orchestrator:([a-z-]+)/g), SKILLS),
    ...unknown('skill', found(text, /`([a-z-]+)`\s+skill\b/g), SKILLS),
    ...unknown('agent', found(text, /`([a-z-]+)`\s+(?:sub)?agent\b/g), AGENTS),
    ...unknown('skill or agent', found(text, /(?<!\/)task-orchestrator:([a-z-]+)/g), [...SKILLS, ...AGENTS]),
    ...files(page),
    ...configs(page),
  ];
  return [...new Set(mistakes)];
}
