import { Composer, type CST, type Document, type ErrorCode, Lexer, Parser, type YAMLError } from 'yaml';
import type { Report } from './report.ts';

const MAX_DEPTH = 64;
/** Room for thousands of notes. A mebibyte of bare punctuation would take seconds to compose. */
const MAX_LEXEMES = 200_000;

const QUOTE_OR_ALIGN = 'Line the key up with its neighbours, and put quotes round a value that holds ": ".';
const FIXES: Partial<Record<ErrorCode, string>> = {
  BAD_INDENT: 'Line it up with its neighbours, and close any [ or { above it.',
  BAD_DQ_ESCAPE: 'Use single quotes round text with backslashes.',
  BAD_SCALAR_START: 'Put quotes round the value.',
  BLOCK_AS_IMPLICIT_KEY: QUOTE_OR_ALIGN,
  MULTILINE_IMPLICIT_KEY: 'Write each key as "key: value", with a space after the colon.',
  MISSING_CHAR: 'Look here and just above for a missing quote, bracket, comma, dash or colon.',
  TAG_RESOLVE_FAILED: 'Put quotes round a value that starts with "!".',
};

/** Feeds the parser by hand, to stop at absurd size or nesting before it costs time or stack. */
function* tokens(text: string, report: Report): Generator<CST.Token> {
  const parser = new Parser();
  let count = 0;
  for (const lexeme of new Lexer().lex(text)) {
    if (++count > MAX_LEXEMES) {
      report.abandon(parser.offset, 'The file has too many values.', 'Share repeated notes through traits.');
    }
    for (const token of parser.next(lexeme)) {
      yield token;
      if (token.type === 'error') return;
    }
    if (parser.stack.length > MAX_DEPTH) {
      report.abandon(parser.offset, `Values are nested over ${MAX_DEPTH} deep.`, 'Close the open brackets.');
    }
  }
  yield* parser.end();
}

function refuse(error: YAMLError, text: string, report: Report): never {
  const [offset] = error.pos;
  // A tab often derails the parser one line early, under another name.
  const lineStart = text.slice(0, offset).lastIndexOf('\n') + 1;
  const tab = /^((?:.*\r?\n)?? *)\t/.exec(text.slice(lineStart));
  if (tab || error.code === 'TAB_AS_INDENT') {
    const at = tab ? lineStart + (tab[1]?.length ?? 0) : offset;
    report.abandon(at, 'This line is indented with a tab, which YAML does not allow.', 'Indent with spaces.');
  }
  report.abandon(offset, `Not valid YAML: ${error.message.slice(0, 160)}.`, FIXES[error.code] ?? QUOTE_OR_ALIGN);
}

/** The documents of a YAML text. Only the first syntax error is reported, as the rest mostly follow from it. */
export function parseDocuments(text: string, report: Report): Document.Parsed[] {
  const nul = text.indexOf('\0');
  if (nul >= 0) report.abandon(nul, 'The file holds zero bytes, so it is not text.', 'Save it again as UTF-8.');
  // Repeated keys and merges are handled on reading, where other spellings of a key count too.
  const composer = new Composer({ schema: 'core', uniqueKeys: false, merge: false, resolveKnownTags: false });
  const documents = [...composer.compose(tokens(text, report), true, text.length)];
  for (const { errors, warnings } of documents) {
    // An unknown tag would silently swallow the first word of its value.
    const error = errors[0] ?? warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
    if (error) refuse(error, text, report);
  }
  return documents;
}
