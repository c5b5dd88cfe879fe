/** The text of one Backlog.md task: front matter, then sections. */
import { isMap, parseDocument, visit } from 'yaml';
import { messageOf } from '../../../rules/text/fault.ts';
import type { PlannedNote } from '../source/plan.ts';
import { refuseAt } from '../source/source.ts';

export type Fields = Record<string, unknown>;

const NOTES = new Map<string, Pick<PlannedNote, 'key' | 'role'>>([
  ['acceptance criteria', { key: 'acceptance-criteria', role: 'queue' }],
  ['definition of done', { key: 'definition-of-done', role: 'queue' }],
  ['implementation plan', { key: 'implementation-plan', role: 'queue' }],
  ['implementation notes', { key: 'implementation-notes', role: 'work' }],
  ['notes', { key: 'notes', role: 'work' }],
  ['comments', { key: 'comments', role: 'work' }],
  ['final summary', { key: 'final-summary', role: 'work' }],
]);
const MARKER = /^\s*<!--\s*(?:SECTION:\w+|AC|DOD|COMMENTS):(BEGIN|END)\s*-->\s*$/i;

const parsed = (yaml: string) => parseDocument(yaml, { prettyErrors: false, logLevel: 'silent' });

/** Quotes what people and older releases leave bare though YAML forbids it: `@name`, or a title with a colon. */
function quoteBare(line: string): string {
  const [, head, value] = /^(\s*-\s+|[\w-]+:\s+)(\S.*)$/.exec(line.trimEnd()) ?? [];
  if (!head || !value || /^(["']).*\1$|^[|>][-+\d]*$/.test(value)) return line;
  const isTitle = /^title:/i.test(head);
  if (value.startsWith('[') && !isTitle) {
    const name = /"(?:[^"\\]|\\.)*"|'[^']*'|(?<=[[,]\s*)@[^,\]]*/g;
    return head + value.replace(name, (token) => (token.startsWith('@') ? JSON.stringify(token.trim()) : token));
  }
  const bare = /^[@`]/.test(value) || (isTitle && /^[[{*&!%]|^(["']).*\1.|^[^"'].*(: | #|:$)/.test(value));
  return bare ? head + JSON.stringify(value) : line;
}

/** Field names come back in lower snake case. `before` counts the file's lines above these. */
export function fieldsOf(file: string, lines: string[], before = 0): Fields {
  let yaml = lines.join('\n');
  let document = parsed(yaml);
  // A title like `Fix #12` or `[UI]` is valid YAML, but would not be read as it was meant.
  if (document.errors.length > 0 || /^title: +(\[|[^"'\n].* #)/im.test(yaml)) {
    yaml = lines.map((line) => quoteBare(line.replace(/^\t+/, '  '))).join('\n');
    document = parsed(yaml);
  }
  const [error] = document.errors;
  const line = before + yaml.slice(0, error?.pos[0] ?? 0).split('\n').length;
  const refusal = (cause: string) => refuseAt(file, line, cause, 'Correct it and import again.');
  if (error) throw refusal(`the YAML is not valid: ${error.message}`);
  if (!document.contents) return {};
  if (!isMap(document.contents)) throw refusal('the YAML is not a list of "name: value" fields');
  visit(document, {
    Scalar(_, node) {
      // The id 1.10 is not the number 1.1.
      if (typeof node.value === 'number' && String(node.value) !== node.source) node.value = node.source;
    },
  });
  const snake = (name: string) => name.replace(/([a-z])([A-Z])/g, '$1_$2').toLowerCase();
  try {
    return Object.fromEntries(Object.entries(JSON.parse(JSON.stringify(document))).map(([k, v]) => [snake(k), v]));
  } catch (fault) {
    throw refusal(`the YAML is not valid: ${messageOf(fault)}`);
  }
}

/** A section with another heading stays, with its heading, in the one above it. */
function sectionsOf(lines: string[]): { description: string; notes: PlannedNote[] } {
  const sections = new Map<string, string[]>();
  let current = 'description';
  let fence: string | undefined;
  let marked = false;
  for (const line of lines) {
    const marker = MARKER.exec(line)?.[1]?.toUpperCase();
    if (marker && (!fence || (marked && marker === 'END'))) {
      [marked, fence] = [marker === 'BEGIN', undefined];
      continue;
    }
    const ticks = /^\s*(`{3,}(?!.*`)|~{3,})/.exec(line)?.[1];
    if (ticks) fence = fence ? (ticks.startsWith(fence) ? undefined : fence) : ticks;
    const heading =
      fence || marked ? undefined : /^##\s+([a-z ]+)(\(optional\))?:?$/.exec(line.trimEnd().toLowerCase());
    const name = heading?.[1]?.trim() ?? '';
    if (name === 'description' || NOTES.has(name)) current = name;
    else if (!sections.get(current)?.push(line)) sections.set(current, [line]);
  }
  const bodyOf = (name: string) =>
    (sections.get(name) ?? [])
      .join('\n')
      .replace(/^\s*\n/, '')
      .trimEnd();
  const notes = [...NOTES].map(([name, note]) => ({ ...note, body: bodyOf(name) })).filter((note) => note.body);
  return { description: bodyOf('description'), notes };
}

export interface Page {
  fields: Fields;
  description: string;
  notes: PlannedNote[];
}

/** Undefined for a file that has no front matter. */
export function pageOf(file: string, text: string): Page | undefined {
  const lines = text.split(/\r\n?|\n/);
  const start = lines.findIndex((line) => line.trim() !== '');
  if (lines[start]?.trim() !== '---') return undefined;
  const end = lines.findIndex((line, index) => index > start && line.trimEnd() === '---');
  if (end < 0) {
    const cause = `the front matter from line ${start + 1} has no closing "---"`;
    throw refuseAt(file, lines.length, cause, 'The file may be cut short: restore it and import again.');
  }
  return { fields: fieldsOf(file, lines.slice(start + 1, end), start + 1), ...sectionsOf(lines.slice(end + 1)) };
}
