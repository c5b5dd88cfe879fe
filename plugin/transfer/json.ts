import { printParseErrorCode, visit } from 'jsonc-parser/lib/esm/main.js';
import { refuseAt } from './source.ts';

export type JsonObject = Record<string, unknown>;

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** `JSON.parse` seldom says where it stopped, so a slower parser looks again, and only after a failure. */
function firstError(text: string): { line: number; cause: string } {
  let found = { line: 0, cause: 'this is not JSON' };
  const onError: NonNullable<Parameters<typeof visit>[1]['onError']> = (code, offset, length, line) => {
    const words = printParseErrorCode(code).replace(/\B[A-Z]/g, ' $&');
    const isCut = offset + length >= text.length && words !== 'Invalid Symbol' && words !== 'End Of File Expected';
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
    return JSON.parse(text);
  } catch {
    const { line, cause } = firstError(text.trimEnd());
    throw refuseAt(path, firstLine + line, cause, 'Correct that line, or restore the whole file, and import again.');
  }
}
