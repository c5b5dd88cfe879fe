import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  ErrorCode,
  type GetPromptResult,
  McpError,
  type Prompt,
  type ReadResourceResult,
  type Resource,
} from '@modelcontextprotocol/sdk/types.js';
import { parse } from 'yaml';
import { packageRoot } from '../../project/installation.ts';
import { LIMITS } from '../../rules/text/limits.ts';
import { didYouMean } from '../../rules/text/nearest.ts';

const SKILLS = join(packageRoot, 'skills');
const FRONT_MATTER = /^---\r?\n(.*?)\r?\n---\r?\n/s;

const refusal = (message: string): McpError => new McpError(ErrorCode.InvalidParams, message);

const skillNames = (): string[] =>
  (existsSync(SKILLS) ? readdirSync(SKILLS) : []).filter((name) => existsSync(join(SKILLS, name, 'SKILL.md'))).sort();

function readSkill(name: string): { description?: string; hint: string; body: string } {
  const text = readFileSync(join(SKILLS, name, 'SKILL.md'), 'utf8');
  const fields: { description?: string; 'argument-hint'?: unknown } = parse(FRONT_MATTER.exec(text)?.[1] ?? '') ?? {};
  const hint = String(fields['argument-hint'] ?? 'What to work on');
  return { description: fields.description, hint, body: text.replace(FRONT_MATTER, '').trim() };
}

/** In one pass, so that nothing in the user's words is taken for a placeholder. */
const fill = (text: string, folder: string, words = '$ARGUMENTS'): string =>
  text.replace(/\$ARGUMENTS\b|\$\{CLAUDE_(PLUGIN_ROOT|SKILL_DIR)\}/g, (_, place?: string) => {
    if (!place) return words;
    return place === 'PLUGIN_ROOT' ? packageRoot : folder;
  });

function referencesOf(skill: string): (Resource & { file: string; folder: string })[] {
  const folder = join(SKILLS, skill);
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && entry.name !== 'SKILL.md')
    .map((entry) => join(entry.parentPath, entry.name))
    .sort()
    .map((file) => ({ file, folder, name: relative(SKILLS, file), uri: pathToFileURL(file).href }));
}

const references = () => skillNames().flatMap(referencesOf);

export const listPrompts = (): Prompt[] =>
  skillNames().map((name) => {
    const { description, hint } = readSkill(name);
    return { name, description, arguments: [{ name: 'arguments', description: hint, required: false }] };
  });

export function getPrompt(name: string, words = ''): GetPromptResult {
  const names = skillNames();
  if (!names.includes(name)) {
    const word = name.slice(0, LIMITS.name);
    const choices = `${didYouMean(word, names)} Choose one of: ${names.join(', ')}.`;
    throw refusal(`Unknown prompt "${word}".${choices}`);
  }
  const { description, body } = readSkill(name);
  const folder = join(SKILLS, name);
  const text = [
    fill(body, folder, words),
    ...(words && !body.includes('$ARGUMENTS') ? [`Arguments: ${words}`] : []),
    `This skill's files are in ${folder}, and other skills beside it. Their references are also this server's resources.`,
  ].join('\n\n');
  if (text.length > LIMITS.reply) {
    const fix = 'Put the text in a file, and pass its path.';
    throw new McpError(
      ErrorCode.InvalidParams,
      `The arguments make the prompt over ${LIMITS.reply} characters. ${fix}`,
    );
  }
  return { description, messages: [{ role: 'user', content: { type: 'text', text } }] };
}

/** For a host that can't read files outside the project. */
export const listReferences = (): Resource[] => references().map(({ name, uri }) => ({ name, uri }));

export function readReference(uri: string): ReadResourceResult {
  const found = references().find((reference) => reference.uri === uri);
  if (!found) throw refusal('Unknown resource. Use a uri from resources/list.');
  return { contents: [{ uri, text: fill(readFileSync(found.file, 'utf8'), found.folder) }] };
}
