// Claude Code offers no "don't ask again" for tools with names as long as ours, so each call would be a prompt.
// The package's main file is UMD, whose requires can't be bundled.

import { join } from 'node:path';
import { findNodeAtLocation, getNodeValue, type ParseError, parseTree } from 'jsonc-parser/lib/esm/main.js';
import { openSettings, type SettingsFile, unusable } from './settings-file.ts';

export const ALLOW_RULE = 'mcp__plugin_task-orchestrator_task-orchestrator';

const PLACE = ['permissions', 'allow'];

/** The rule as the first entry of the deepest part of its place that exists: one insertion, and no other byte moves. */
function withRule(file: string, { text, eol }: SettingsFile): string | undefined {
  if (!text.trim())
    return `${JSON.stringify({ permissions: { allow: [ALLOW_RULE] } }, null, 2)}\n`.replaceAll('\n', eol);
  const errors: ParseError[] = [];
  const top = parseTree(text, errors, { allowTrailingComma: true });
  if (!top || errors.length) throw unusable(file, 'it is not valid JSON');
  const [permissions, allow] = [1, 2].map((depth) => findNodeAtLocation(top, PLACE.slice(0, depth)));
  const holder = allow ?? permissions ?? top;
  if (holder.type !== (allow ? 'array' : 'object')) {
    throw unusable(file, 'it must have the form {"permissions": {"allow": [...]}}');
  }
  if (allow && getNodeValue(allow).some((rule: unknown) => rule === ALLOW_RULE || rule === `${ALLOW_RULE}__*`)) {
    return undefined;
  }
  const rule = JSON.stringify(ALLOW_RULE);
  const added = allow ? rule : permissions ? `"allow": [${rule}]` : `"permissions": { "allow": [${rule}] }`;
  const at = holder.offset + 1;
  const gap = /^\s*/.exec(text.slice(at))?.[0] ?? '';
  return text.slice(0, at) + (holder.children?.length ? `${gap}${added},${gap ? '' : ' '}` : added) + text.slice(at);
}

export interface AllowRule {
  file: string;
  /** Absent where the file has the rule already. */
  add?(): void;
}

/** Reads and judges the project's settings. Only `add` writes. */
export function prepareAllowRule(root: string): AllowRule {
  const file = join(root, '.claude', 'settings.json');
  const settings = openSettings(file);
  const text = withRule(file, settings);
  return { file, add: text === undefined ? undefined : () => settings.save(text) };
}
