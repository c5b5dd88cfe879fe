/** The places where a file switches tests off, whatever the circumstances. */

import type { Case } from './cases.ts';
import { type Language, lineStart, type Source, shapeOf } from './code.ts';

export interface Switch {
  kind: 'skip' | 'only' | 'exit' | 'return';
  /** The name of the case that it is in, or else of the next. */
  near: string;
  line: string;
}

const CALLER = String.raw`(?<![\w$.])(?:it|test|describe|suite|context|specify)(?:\.\w+)*`;
const option = (names: string): string =>
  String.raw`(?:${CALLER}|\bt\.test)\(\s*"_*",\s*\{[^{}]*\b(?:${names})\s*:\s*(?:true\b|1\b|"_)`;
const any = (...sources: (string | RegExp)[]): RegExp =>
  new RegExp(sources.map((one) => (typeof one === 'string' ? one : one.source)).join('|'), 'gm');

const PATTERNS: Partial<Record<Language, Partial<Record<Switch['kind'], RegExp>>>> = {
  js: {
    skip: any(
      // Playwright's `test.skip(condition, reason)` has a condition.
      String.raw`${CALLER}\.(?:skip|todo|fixme|fails|failing)\b(?!\(\s*(?!true\b)[^"\s][^\n]*?,\s*"_*"\s*\);?$)`,
      String.raw`${CALLER}(?:\.skipIf\((?:true|1)\)|\.runIf\((?:false|0)\))`,
      /(?<![\w$.])(?:x(?:it|test|describe|context)\s*[(.]|(?:t|this|ctx)\.(?:skip|todo)\(\s*(?:\)|"|true\b))/,
      option('skip|todo|fails'),
    ),
    only: any(String.raw`${CALLER}\.only\b`, /(?<![\w$.])f(?:it|describe)\(\s*"/, option('only')),
    exit: any(/\bprocess\.(?:exit|reallyExit)\(\s*0?\s*\)|\bprocess\.exitCode\s*=\s*0/),
    return: any(/\breturn[ \t]*[;\n](?!\s*(?:\}|case\b|default\b|function\b|$(?![\s\S])))/),
  },
  python: {
    skip: any(
      /\bmark\.(?:skip\b|xfail\b(?!\(\s*(?!True\b|reason|strict|raises|run\b)[^\s)])|skipif\(\s*(?:True|1)\b)/,
      /@(?:unittest\.)?(?:skip\b|expectedFailure|skipIf\(True\b|skipUnless\(False\b)/,
      /\b(?:pytest\.(?:skip|xfail)|self\.skipTest)\(|\braise (?:unittest\.)?SkipTest|\b__test__\s*=\s*False/,
    ),
    exit: any(/(?<![\w.])(?:(?:sys\.|os\._)?exit\(\s*0?\s*\)|pytest\.exit\(|raise SystemExit(?:\(0?\))?$)/),
    return: any(/return(?<=^([ \t]+)return)\s*\n\1\S/),
  },
  go: {
    skip: any(/\b\w+\.Skip(?:Now|f)?\((?<=\b(?:t|tb|b|f)\.\w+\()|^\/\/go:build (?:ignore|never|false)\b/),
    exit: any(/\bos\.Exit\(0\)|^func TestMain\((?![\s\S]*\.Run\(\)|[\s\S]*\(m[,)])/),
    return: any(/\breturn[ \t]*\n(?!\s*(?:\}|case\b|default\b))/),
  },
  rust: {
    skip: any(/#\[ignore\b|#!?\[cfg\((?:any\(\)|false|FALSE)\)\]/),
    exit: any(/\bprocess::exit\(0\)/),
    return: any(/\breturn;(?!\s*\})/),
  },
  jvm: {
    skip: any(
      /@(?:\w+\.)*(?:Disabled|Ignore)\b|@Test\([^()]*enabled\s*=\s*false|\bassume(?:True\(false|False\(true)\b/,
    ),
    exit: any(/\b(?:System\.exit|exitProcess|halt)\(0\)/),
  },
  script: {
    skip: any(/^[ \t]*(?:skip|pending)(?: "_*")?$|^[ \t]*x(?:it|describe) /),
    exit: any(/^exit(?: 0)?$(?=\s*\S)/),
    return: any(/^return(?: 0)?$(?=\s*\S)/),
  },
};

const CONSTANT = /\bif\s*\(?\s*(?:true|True|1)\b\s*\)?\s*(?=[:{]|$|[a-z])/g;
const CONDITION = /\b(?:if|else|elif|unless|catch|except|switch|case|match|when|select)\b|&&|\|\||\s\?\s/;
/** A handler waits for its event, but the process always ends. */
const HANDLER = /\.(?:on|once)\(\s*['"`](?!exit|beforeExit|uncaught|unhandled)/;

/** The statement up to `at`, and the first line of each block around it. Indentation tells them in every language. */
function headsAround(code: string, at: number): [number, number][] {
  let start = lineStart(code, at);
  const heads: [number, number][] = [[start, at]];
  let indent = code.slice(start, at + 1).search(/\S/);
  let isOpen = false;
  while (start > 0 && (indent > 0 || isOpen)) {
    const end = start - 1;
    start = lineStart(code, end);
    const line = code.slice(start, end);
    const own = line.search(/\S/);
    if (own < 0 || own > indent || (own === indent && !isOpen)) continue;
    heads.push([start, end]);
    // A condition of several lines ends in a line that starts with its bracket.
    [indent, isOpen] = [own, line[own] === ')'];
  }
  return heads;
}

const hasCondition = ({ code, text }: Source, at: number): boolean =>
  headsAround(code, at).some(
    ([from, to]) => CONDITION.test(code.slice(from, to).replace(CONSTANT, '')) || HANDLER.test(text.slice(from, to)),
  );

export function switchesIn(source: Source, cases: Case[]): Switch[] {
  const { language, code, text } = source;
  return Object.entries(PATTERNS[language] ?? {}).flatMap(([kind, pattern]) =>
    [...code.matchAll(pattern)]
      .map(({ index, 0: found }) => index + found.search(/\S/))
      .filter((at) => !hasCondition(source, at))
      .map((at) => {
        const line =
          text
            .slice(lineStart(code, at), at + 200)
            .trim()
            .split('\n')[0] ?? '';
        const near = kind === 'exit' ? '' : (cases.find(({ end }) => end > at)?.name ?? shapeOf(line));
        return { kind: kind as Switch['kind'], near, line };
      }),
  );
}
