import { printParseErrorCode, visit } from 'jsonc-parser/lib/esm/main.js';
import { parseExact } from '../../../rules/text/exact-json.ts';
import { refuseAt } from './source.ts';

export type JsonObject = Record<string, unknown>;

/** `JSON.parse` seldom says where it stopped, so a slower parser looks again, and only after a failure. */
function firstError(text: string): { line: number; cause: string } {
  let found = { line: 0, cause: 'this is not JSON' };
  const onError: NonNullable<Parameters<typeof visit>[1]['onError']> = (code, offset, length, line) => {
    const words = printParseErrorCode(code).replace(/\B[A-Z]/g, ' $&');
    const isCut = offset >= text.length || (words === 'Unexpected End Of String' && offset + length >= text.length);
    found = { line, cause: isCut ? 'the JSON is cut off' : `this is not valid JSON (${words.toLowerCase()})` };
    throw found;
  };
  try {
    visit(text, { onError }, { disallowComments: true });
  } catch {
    // The first error is the only one worth reading; nesting that overflows the stack ends here too.
  }
  return found;
}

/** Parses `text`, which starts at `firstLine` of the file, or refuses it with the line of its syntax error. */
export function parseJson(text: string, path: string, firstLine = 1): unknown {
  try {
    return parseExact(text);
  } catch {
    const { line, cause } = firstError(text.trimEnd());
    throw refuseAt(path, firstLine + line, cause, 'Correct that line, or restore the whole file, and import again.');
  }
}

/** JSON that was copied with its code fence, or given a comment, would otherwise pass for some other format. */
export function refuseWrappedJson(text: string, path: string): void {
  const [, blank = '', mark] = /^(\s*)(```|\/\/|\/\*|#)[^\r\n]*[\r\n]\s*(?:\[\s*)?\{\s*"/.exec(text) ?? [];
  if (!mark || /^\s*[-*+] \[.\]/m.test(text)) return;
  const what = mark === '```' ? 'code fence' : 'comment';
  throw refuseAt(path, blank.split('\n').length, `JSON can have no ${what}`, 'Remove it and import again.');
}

/** The line on which each entry of a top-level array starts. */
export function entryLines(text: string): number[] {
  const lines: number[] = [];
  let depth = 0;
  const start = (line: number, step: number) => {
    if (depth === 1) lines.push(line + 1);
    depth += step;
  };
  const onBegin = (_offset: number, _length: number, line: number) => start(line, 1);
  const onEnd = () => void depth--;
  visit(text, {
    onObjectBegin: onBegin,
    onArrayBegin: onBegin,
    onObjectEnd: onEnd,
    onArrayEnd: onEnd,
    onLiteralValue: (_value, _offset, _length, line) => start(line, 0),
  });
  return lines;
}
