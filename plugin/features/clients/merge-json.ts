/** Edits as single insertions, so that all else keeps its bytes. The library's own edit reformats the neighbouring lines. */

// The package's main file is UMD, whose requires can't be bundled.
import { getNodeValue, type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser/lib/esm/main.js';
import type { Client } from './catalog.ts';
import { type SettingsFile, unusable } from './settings-file.ts';

type Syntax = Client['syntax'];

/** Of repeated keys the last one counts, as it does for the client. */
const member = (object: Node, key: string): Node | undefined =>
  object.children?.findLast(({ children }) => children?.[0]?.value === key)?.children?.[1];

const broken = ({ file, text }: SettingsFile, offset: number, cause: string) =>
  unusable(`${file}:${text.slice(0, offset).split(/\r\n?|\n/).length}`, cause);

/** The nodes from the top down the path, as far as they exist. */
function nodesAlong(settings: SettingsFile, syntax: Syntax, path: string[]): Node[] {
  const errors: ParseError[] = [];
  const options = {
    allowEmptyContent: true,
    allowTrailingComma: syntax === 'jsonc',
    disallowComments: syntax === 'json',
  };
  let node = parseTree(settings.text, errors, options);
  if (errors[0]) {
    const words = printParseErrorCode(errors[0].error).replace(/\B[A-Z]/g, ' $&');
    throw broken(settings, errors[0].offset, `not valid JSON (${words.toLowerCase()})`);
  }
  const nodes: Node[] = [];
  for (const [depth, key] of path.entries()) {
    if (!node) break;
    const what = depth === 0 ? 'the settings' : `"${path[depth - 1]}"`;
    if (node.type !== 'object') throw broken(settings, node.offset, `${what} must be an object`);
    nodes.push(node);
    node = member(node, key);
  }
  return node ? [...nodes, node] : nodes;
}

/** A line break, and the file's own indentation to a depth. */
const newLine = ({ text, eol }: SettingsFile, depth: number): string => eol + stepOf(text).repeat(depth);
const stepOf = (text: string): string => /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
const written = (settings: SettingsFile, depth: number, value: unknown): string =>
  JSON.stringify(value, null, stepOf(settings.text)).replaceAll('\n', newLine(settings, depth));

function insertFirst(settings: SettingsFile, parent: Node, depth: number, added: string): string {
  const { text } = settings;
  const restOfLine = /^[ \t]*(\/\/[^\r\n]*)?(?=[\r\n])/.exec(text.slice(parent.offset + 1))?.[0];
  const at = parent.offset + 1 + (restOfLine?.length ?? 0);
  const comma = parent.children?.length ? ',' : '';
  const close = restOfLine === undefined ? newLine(settings, depth - 1) : '';
  return text.slice(0, at) + newLine(settings, depth) + added + comma + close + text.slice(at);
}

export function readJson(settings: SettingsFile, syntax: Syntax, path: string[]): unknown {
  const node = nodesAlong(settings, syntax, path)[path.length];
  // Through JSON, for objects with the usual prototype.
  return node && JSON.parse(JSON.stringify(getNodeValue(node)));
}

/** The text with a value at the path. Undefined if that would replace one which holds a comment. */
export function putJson(settings: SettingsFile, syntax: Syntax, path: string[], value: unknown): string | undefined {
  const { text, eol } = settings;
  const nodes = nodesAlong(settings, syntax, path);
  const [last, depth] = [nodes.at(-1), nodes.length];
  const nested = path.slice(depth).reduceRight((inner, key) => ({ [key]: inner }), value);
  if (!last) return text + (/[^\r\n]$/.test(text) ? eol : '') + written(settings, 0, nested) + eol;
  if (depth <= path.length) {
    return insertFirst(settings, last, depth, `"${path[depth - 1]}": ${written(settings, depth, nested)}`);
  }
  const end = last.offset + last.length;
  const errors: ParseError[] = [];
  parseTree(text.slice(last.offset, end), errors, { disallowComments: true, allowTrailingComma: true });
  return errors[0] ? undefined : text.slice(0, last.offset) + written(settings, path.length, value) + text.slice(end);
}

function listAt(settings: SettingsFile, syntax: Syntax, path: string[]): Node | undefined {
  const list = nodesAlong(settings, syntax, path)[path.length];
  if (list && list.type !== 'array') throw broken(settings, list.offset, `"${path.at(-1)}" must be a list`);
  return list;
}

export const readJsonList = (settings: SettingsFile, syntax: Syntax, path: string[]): unknown[] =>
  listAt(settings, syntax, path)?.children?.map(getNodeValue) ?? [];

/** At the end of the list, since Codex knows a trusted hook by its place. */
export function appendJson(settings: SettingsFile, syntax: Syntax, path: string[], value: unknown): string {
  const list = listAt(settings, syntax, path);
  if (!list) return putJson(settings, syntax, path, [value]) ?? settings.text;
  const depth = path.length + 1;
  const added = written(settings, depth, value);
  const last = list.children?.at(-1);
  if (!last) return insertFirst(settings, list, depth, added);
  const at = last.offset + last.length;
  return `${settings.text.slice(0, at)},${newLine(settings, depth)}${added}${settings.text.slice(at)}`;
}
