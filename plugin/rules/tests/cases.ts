/** The test cases that a file declares. */

import { closeOf, indentedEnd, type Language, type Source, shapeOf } from './code.ts';

export interface Case {
  name: string;
  /** Its shape, which tells it under another name. */
  body: string;
  end: number;
}

const DECLARATIONS: Partial<Record<Language, RegExp>> = {
  js: /(?:(?<![\w$.]|function )[xf]?(?:it|test|specify)|\bt\.test)(?:\.(?!describe|step|extend|use|before|after|set)\w+)*\s*(?=[("])/g,
  python: /\bdef (test\w*)/g,
  go: /^func ((?:Test|Fuzz|Example)(?!Main\b)\w*)|^func \([^()]*\) (Test\w+)/gm,
  rust: /#\[(?:\w+::)?(?:rs)?test\b[^{}]{0,500}?\bfn (\w+)/g,
  jvm: /@(?:\w+\.)*(?:Test|ParameterizedTest|RepeatedTest|TestFactory)\b[^;]{0,1000}?\b(?:void|fun|def) (\w+|`[^`\n]*`)/g,
};

export const knowsCasesOf = (language: Language): boolean => language in DECLARATIONS;

function calledCase({ code, text }: Source, from: number): Case {
  // `test.each(rows)(title, body)` has its title in the second call.
  const first = code[from] === '"' ? code.indexOf('"', from + 1) + 1 : closeOf(code, from);
  const open = code[first] === '(' ? first : from;
  const end = closeOf(code, open);
  const title = open + (/^\(\s*(?:"_*"|[^,]*)/.exec(code.slice(open, end))?.[0].length ?? 0);
  return { name: shapeOf(text.slice(open + 1, title)), body: shapeOf(text.slice(title, end)), end };
}

export function casesIn(source: Source): Case[] {
  const { language, code, text } = source;
  const pattern = DECLARATIONS[language];
  return [...(pattern ? code.matchAll(pattern) : [])].map((match) => {
    const from = match.index + match[0].length;
    if (language === 'js') return calledCase(source, from);
    const end =
      language === 'python' ? indentedEnd(code, from) : closeOf(code, Math.max(code.indexOf('{', from), from));
    return { name: match[1] ?? match[2] ?? '', body: shapeOf(text.slice(from, end)), end };
  });
}
