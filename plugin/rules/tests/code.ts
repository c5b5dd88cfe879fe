/** Just enough of each language to tell code from comments and strings, and one block from the next. */

export type Language = 'js' | 'python' | 'go' | 'rust' | 'jvm' | 'script' | 'xml' | 'other';

const EXTENSIONS: [Language, RegExp][] = [
  ['js', /\.([cm]?[jt]sx?|jsonc?)$/],
  ['python', /\.py$/],
  ['go', /\.go$/],
  ['rust', /\.rs$/],
  ['jvm', /\.(java|kts?|groovy|gradle|scala)$/],
  ['script', /\.(sh|bash|bats|rb|toml|ini|cfg|ya?ml|mk|properties)$|(^|\/)([^./]+|\.npmrc)$/],
  ['xml', /\.xml$/],
];

export const languageOf = (path: string): Language => EXTENSIONS.find(([, name]) => name.test(path))?.[0] ?? 'other';

const quoted = (quote: string, stop = '\\n'): string =>
  `${quote}[^${quote}\\\\${stop}]*(?:\\\\[^][^${quote}\\\\${stop}]*)*${quote}`;
const SLASHES = String.raw`\/\/.*|\/\*[^]*?(?:\*\/|$)`;
const STRINGS = `${quoted('"')}|${quoted("'")}`;
const TRIPLES = `"""[^]*?"""|'''[^]*?'''`;
const PATTERN = String.raw`\/(?<=(?:[(,=:[!&|?;{>]|\breturn)\s{0,40}\/)(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\\n[])+\/`;
const tokens = (comment: string, text: string): RegExp => new RegExp(`(${comment})|${text}`, 'g');

const TOKENS: Record<Language, RegExp> = {
  js: tokens(SLASHES, `${STRINGS}|\`|${PATTERN}`),
  python: tokens('#.*', `${TRIPLES}|${STRINGS}`),
  go: tokens(String.raw`(?!\/\/go:build)(?:${SLASHES})`, `${STRINGS}|\`[^\`]*\``),
  rust: tokens(SLASHES, String.raw`\bb?r(#*)"[^]*?"\2|${quoted('"', '')}|'(?:\\.[^'\n]{0,8}|[^'\\])'`),
  jvm: tokens(SLASHES, `${TRIPLES}|${STRINGS}`),
  script: tokens(String.raw`(?<!\S)#.*`, STRINGS),
  xml: tokens('<!--[^]*?-->', '(?!)'),
  other: tokens(SLASHES, quoted('"')),
};

/** Templates nest, which no pattern can follow. */
function templateEnd(text: string, start: number): number {
  const open = ['`'];
  let at = start + 1;
  for (; at < text.length && open.length; at++) {
    const [char, inText] = [text[at], open.at(-1) === '`'];
    if (char === '\\') at++;
    else if (char === (inText ? '`' : '}')) open.pop();
    else if (inText ? char === '{' && text[at - 1] === '$' && text[at - 2] !== '\\' : char === '{' || char === '`')
      open.push(char ?? '');
  }
  return open.length ? start + 1 : at;
}

/** Both texts are as long as the file, so a place in one is that place in the other. */
export interface Source {
  language: Language;
  /** With comments blanked. */
  text: string;
  /** With the insides of strings blanked too. */
  code: string;
}

export function sourceOf(path: string, raw = ''): Source {
  const language = languageOf(path);
  const pattern = new RegExp(TOKENS[language]);
  let [text, code, done] = ['', '', 0];
  for (let match = pattern.exec(raw); match; match = pattern.exec(raw)) {
    if (match[0] === '`') pattern.lastIndex = templateEnd(raw, match.index);
    const [plain, token] = [raw.slice(done, match.index), raw.slice(match.index, pattern.lastIndex)];
    const blank = match[1] && token.replace(/[^\n]/g, ' ');
    text += plain + (blank ?? token);
    code += plain + (blank ?? `"${'_'.repeat(Math.max(token.length - 2, 0))}"`.slice(0, token.length));
    done = pattern.lastIndex;
  }
  return { language, text: text + raw.slice(done), code: code + raw.slice(done) };
}

/** What a formatter leaves as it is. */
export const shapeOf = (text: string): string =>
  text
    .replace(/[\s;]+/g, '')
    .replace(/\\?['"`]/g, '"')
    .replace(/,(?=[)\]}]|$)/g, '')
    .replace(/"(\w+)":/g, '$1:')
    .replace(/\((\w+)\)=>/g, '$1=>');

/** The place after the bracket that closes the first one from `from` on. */
export function closeOf(code: string, from: number): number {
  for (let [at, depth] = [from, 0]; at < code.length; at++) {
    if ('([{'.includes(code.charAt(at))) depth++;
    else if (')]}'.includes(code.charAt(at)) && --depth <= 0) return at + 1;
  }
  return code.length;
}

export const lineStart = (text: string, at: number): number => (at ? text.lastIndexOf('\n', at - 1) + 1 : 0);

/** The end of the line at `at`, and of the lines indented under it. */
export function indentedEnd(code: string, at: number): number {
  const indent = Math.max(code.slice(lineStart(code, at), at + 1).search(/\S/), 0);
  const next = new RegExp(String.raw`\n[ \t]{0,${indent}}[^\s)\]}]`, 'g');
  next.lastIndex = at;
  return next.exec(code)?.index ?? code.length;
}
