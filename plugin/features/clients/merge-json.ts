// The package's main file is UMD, whose requires can't be bundled.
import { getNodeValue, type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser/lib/esm/main.js';
import type { Client } from './catalog.ts';
import { type Entry, type Merged, SERVER } from './catalog.ts';
import { type SettingsFile, unusable } from './settings-file.ts';

/** Of repeated keys the last one counts, as it does for the client. */
const member = (object: Node, key: string): Node | undefined =>
  object.children?.findLast(({ children }) => children?.[0]?.value === key)?.children?.[1];

const lineOf = (text: string, offset: number): number => text.slice(0, offset).split(/\r\n?|\n/).length;

/** As the first member, so that it is one insertion. The library's own edit reformats the neighbouring lines. */
function insert({ text, eol }: SettingsFile, object: Node, depth: number, key: string, value: unknown): string {
  const step = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const lines = `"${key}": ${JSON.stringify(value, null, step)}`.split('\n');
  const added = lines.map((line) => eol + step.repeat(depth) + line).join('');
  const restOfLine = /^[ \t]*(\/\/[^\r\n]*)?(?=[\r\n])/.exec(text.slice(object.offset + 1))?.[0];
  const at = object.offset + 1 + (restOfLine?.length ?? 0);
  const comma = object.children?.length ? ',' : '';
  const close = restOfLine === undefined ? eol + step.repeat(depth - 1) : '';
  return text.slice(0, at) + added + comma + close + text.slice(at);
}

export function mergeJson(file: string, settings: SettingsFile, { key, syntax }: Client, entry: Entry): Merged {
  const { text, eol } = settings;
  const errors: ParseError[] = [];
  const options = {
    allowEmptyContent: true,
    allowTrailingComma: syntax === 'jsonc',
    disallowComments: syntax === 'json',
  };
  const top = parseTree(text, errors, options);
  const broken = (offset: number, cause: string) => unusable(`${file}:${lineOf(text, offset)}`, cause);
  if (errors[0]) {
    const words = printParseErrorCode(errors[0].error).replace(/\B[A-Z]/g, ' $&');
    throw broken(errors[0].offset, `not valid JSON (${words.toLowerCase()})`);
  }
  if (!top) {
    const whole = `${JSON.stringify({ [key]: { [SERVER]: entry } }, null, 2)}\n`.replaceAll('\n', eol);
    return { text: text + (/[^\r\n]$/.test(text) ? eol : '') + whole };
  }
  if (top.type !== 'object') throw broken(top.offset, 'the settings must be an object');
  const servers = member(top, key);
  if (!servers) return { text: insert(settings, top, 1, key, { [SERVER]: entry }) };
  if (servers.type !== 'object') throw broken(servers.offset, `"${key}" must be an object`);
  const existing = member(servers, SERVER);
  return existing ? { existing: getNodeValue(existing) } : { text: insert(settings, servers, 2, SERVER, entry) };
}
