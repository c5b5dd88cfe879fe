import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { packageRoot } from '../../plugin/project/installation.ts';
import { mistakesIn, toolsOf } from './mistakes.ts';
import { AGENTS, PAGES, readPage, SKILLS } from './pages.ts';

const read = (...file) => readFileSync(path.join(packageRoot, ...file), 'utf8');

test.each(PAGES.map((page) => [page.file, page] as const))('%s names only what exists', (_file, page) => {
  expect(mistakesIn(page)).toEqual([]);
});

test('the descriptions of all skills and agents stay under 1,300 characters', () => {
  const listed = PAGES.filter(({ skill, agent }) => skill ?? agent);
  expect(listed.map((page) => page.frontMatter().description).join('').length).toBeLessThan(1300);
});

// A new tool reaches every agent until it is added to their disallowedTools.
test.each([
  ['bug-triage', 'create_work_tree manage_notes query_items'],
  ['feature-architect', 'create_work_tree manage_notes query_items'],
  ['implementer', 'advance_item get_context manage_items manage_notes query_items query_notes'],
  ['planning-specialist', 'create_work_tree manage_dependencies manage_items query_items query_notes review_work'],
  ['reviewer', 'advance_item get_context manage_notes query_items query_notes review_work run_checks'],
])('%s has only the tools that its job needs', (name, tools) => {
  const granted = toolsOf(PAGES.find(({ agent }) => agent === name).frontMatter());
  expect(granted.flatMap((tool) => tool.split('__')[2] ?? []).sort()).toEqual(tools.split(' '));
});

test('the manual lists exactly the skills and agents that ship', () => {
  const rows = [...read('docs/skills.md').matchAll(/^\| `([a-z-]+)` \|/gm)].map(([, name]) => name);
  expect(rows.sort()).toEqual([...SKILLS, ...AGENTS].sort());
});

test('the presets point to skills that ship', () => {
  const presets = readdirSync(path.join(packageRoot, 'schemas/presets')).map((file) => read('schemas/presets', file));
  const pointers = [...presets.join('\n').matchAll(/\bskill: ["']?(?:task-orchestrator:)?([\w-]+)/g)];
  expect(pointers).not.toEqual([]);
  for (const [, name] of pointers) expect(SKILLS).toContain(name);
});

const SOUND = '---\nname: sample\ndescription: A sample.\n---\n';
const skillMistakes = (text) => mistakesIn(readPage('skills/sample/SKILL.md', text));

test.each([
  ['No front matter.', 'name must be sample'],
  ['---\nname: sample\ndescription: a: b\n---\n', 'front matter is not YAML'],
  [SOUND.replace('A sample.', 'x'.repeat(250)), 'description must have'],
  [SOUND.replace('description', 'argument-hint: [id]\ndescription'), 'argument-hint must be quoted'],
  [SOUND.replace('description', 'hint: id\ndescription'), 'unknown key: hint'],
  [SOUND.replace('description', 'allowed-tools: Read\ndescription'), 'allowed-tools may only be'],
  [`${SOUND}Call \`get_item\`.`, 'unknown tool: get_item'],
  [`${SOUND}Run \`taskorch call list_items\`.`, 'unknown tool: list_items'],
  [`${SOUND}Run \`taskorch frobnicate\`.`, 'unknown command: frobnicate'],
  [`${SOUND}Run \`node "launcher.cjs" init --force\`.`, 'unknown flag of init: force'],
  [`${SOUND}Use /task-orchestrator:absent.`, 'unknown skill: absent'],
  [`${SOUND}Use the \`absent\`\nskill.`, 'unknown skill: absent'],
  [`${SOUND}Ask the \`absent\` agent.`, 'unknown agent: absent'],
  [`${SOUND}Read \`references/absent.md\`.`, 'missing file'],
  [`${SOUND}Read [this](absent.md).`, 'missing file'],
  [`${SOUND}Read \${CLAUDE_PLUGIN_ROOT}/docs/absent.md.`, 'missing file'],
  [`${SOUND}\`\`\`yaml\nwork_item_schemas: { task: { lifecycle: never } }\n\`\`\``, 'bad config'],
])('a bad skill is caught: %j', (text, mistake) => {
  expect(skillMistakes(text)).toContainEqual(expect.stringContaining(mistake));
});

test('an agent must be given each tool that it is told to call', () => {
  const agent = (tools) => readPage('agents/sample.md', `${SOUND.replace('name', `${tools}name`)}Call get_context.`);
  expect(mistakesIn(agent(''))).toEqual(['without tools, an agent gets them all']);
  expect(mistakesIn(agent('tools: Read, Reed\n'))).toEqual(['unknown tool: Reed', 'not in tools: get_context']);
  expect(mistakesIn(agent('tools: mcp__plugin_task-orchestrator_task-orchestrator__get_context\n'))).toEqual([]);
});
