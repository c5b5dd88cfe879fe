/** Copies the skills to the folder that Codex, Gemini CLI and opencode all read. */

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { packageRoot } from '../../project/installation.ts';
import { digestOf } from '../../rules/text/digest.ts';
import { readJson } from './merge-json.ts';
import { type Draft, openSettings } from './settings-file.ts';
import { TYPED } from './starter.ts';

export const SKILLS_FOLDER = '.agents/skills';

/** Git may have changed the line ends. */
const fingerprint = (text: string): string => digestOf([text.replaceAll('\r\n', '\n')]).slice(0, 16);

/** Without what only Claude Code fills in or obeys. */
const forAnyHost = (text: string): string =>
  text
    .replace(/^allowed-tools:.*\r?\n/m, '')
    .replace(/node "\$\{CLAUDE_PLUGIN_ROOT\}\/plugin\/launcher\.cjs"/g, () => TYPED)
    .replace(/`?\$ARGUMENTS\b`?/g, "the user's request")
    .replaceAll('/task-orchestrator:', '');

/** A record of what was copied tells a skill of an earlier release, which is renewed, from the user's own, which is `kept`. */
export function draftSkills(root: string): { drafts: Draft[]; kept: string[] } {
  const source = join(packageRoot, 'skills');
  const record = openSettings(join(root, SKILLS_FOLDER, '.taskorch.json'));
  const copied: Record<string, unknown> = { ...Object(readJson(record, 'json', [])) };
  const drafts: Draft[] = [];
  const kept: string[] = [];
  for (const skill of readdirSync(source).sort()) {
    if (!existsSync(join(source, skill, 'SKILL.md'))) continue;
    const files = readdirSync(join(source, skill), { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => relative(source, join(entry.parentPath, entry.name)).replaceAll('\\', '/'))
      .sort()
      .map((name) => {
        const settings = openSettings(join(root, SKILLS_FOLDER, name));
        const text = forAnyHost(readFileSync(join(source, name), 'utf8')).replace(/\r?\n/g, settings.eol);
        return { name, settings, text };
      });
    const isOurs = files.every(
      ({ name, settings, text }) => ['', text].includes(settings.text) || fingerprint(settings.text) === copied[name],
    );
    if (isOurs) {
      for (const { name, text } of files) copied[name] = fingerprint(text);
      drafts.push(...files);
    } else kept.push(skill);
  }
  const text = `${JSON.stringify(copied, null, 2)}\n`.replaceAll('\n', record.eol);
  return { drafts: [...drafts, { settings: record, text }], kept };
}
