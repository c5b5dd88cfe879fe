/** Stretches of a file that concern its tests, and how they are carried from one version to another. */

import { closeOf, type Source, shapeOf } from './code.ts';

export interface Part {
  /** The same in every version of the file. */
  key: string;
  from: number;
  to: number;
  /** It means the same at the end of the file. */
  standsAlone?: boolean;
}

export type Finder = (source: Source) => Part[];

/** A part for each match, which ends where `end` says. One inside another is left out. */
export function partsAt(
  text: string,
  pattern: RegExp,
  end: (from: number, matchEnd: number) => number = (_, matchEnd) => matchEnd,
  standsAlone = false,
): Part[] {
  const parts: Part[] = [];
  for (const { index: from, 0: found, 1: name } of text.matchAll(pattern)) {
    if (from < (parts.at(-1)?.to ?? 0)) continue;
    parts.push({ key: shapeOf(name ?? found), from, to: end(from, from + found.length), standsAlone });
  }
  return parts;
}

export const textOfParts = (source: Source, find: Finder): string =>
  find(source)
    .map(({ from, to }) => source.text.slice(from, to))
    .join('\n');

export interface Version {
  raw: string;
  parts: Part[];
}

/** `into` with the parts of `from` in place of its own. Undefined where one of them has no place there. */
export function spliced(into: Version, from: Version): string | undefined {
  const left = [...from.parts];
  const textOf = (part?: Part): string => (part ? from.raw.slice(part.from, part.to) : '');
  let [result, done] = ['', 0];
  for (const part of into.parts.toSorted((a, b) => a.from - b.from)) {
    const at = left.findIndex(({ key }) => key === part.key);
    result += into.raw.slice(done, part.from) + textOf(at < 0 ? undefined : left.splice(at, 1)[0]);
    done = part.to;
  }
  if (left.some(({ standsAlone }) => !standsAlone)) return undefined;
  return result + into.raw.slice(done) + left.map((part) => `\n${textOf(part)}\n`).join('');
}

const RUST_TESTS =
  /#\[(?:cfg\((?:all\()?test\b[^\]]*|(?:\w+::)?test\b[^\]]*)\](?:\s*#\[[^\]]*\])*\s*((?:[^{;(,]|\((?:crate|super)\))*)/g;

/** The items of a Rust source file that only its tests compile. */
export const inlineTests: Finder = ({ code }) =>
  partsAt(
    code,
    RUST_TESTS,
    (_, head) => {
      if (code[head] === ',') return head + 1;
      const stop = head + Math.max(code.slice(head).search(/[{;]/), 0);
      const end = code[stop] === '{' ? closeOf(code, stop) : stop;
      return code[end] === ';' ? end + 1 : end;
    },
    true,
  );
