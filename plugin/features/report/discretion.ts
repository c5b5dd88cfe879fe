/** A report leaves the machine. Local paths and checks' output, which may hold secrets, must not go with it. */

import { stripVTControlCharacters } from 'node:util';
import { clip, cut } from '../../rules/text/text.ts';

const PATH = '(local path)';
const LONGEST_REASON = 240;
/** A reason that shares this many characters with an output quotes it. So does one that holds a whole shorter line. */
const QUOTE = 16;
const SHORTEST_LINE = 6;
/** Other words after a slash, as in `/api/users`, are more likely routes. */
const SYSTEM_FOLDERS =
  'home Users root tmp var private mnt media opt srv usr etc run nix snap Volumes Library workspace workspaces builds';

const escaped = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

/** Makes paths in the first of `folders` relative, and hides all others. */
export function withoutPaths(folders: string[]): (text: string) => string {
  const known = [...new Set(folders.flatMap((one) => [one, one.replaceAll('\\', '/')]))].filter(
    (one) => one.length > 3,
  );
  const tops = [...SYSTEM_FOLDERS.split(' '), ...known.flatMap((one) => /^\/([^/]+)\//.exec(one)?.[1] ?? [])];
  const starts = [
    ...known.sort((a, b) => b.length - a.length).map((one) => `(?<![\\w.])${escaped(one)}(?![\\w-])`),
    'file:/',
    `(?<![\\w./])/(?:${[...new Set(tops)].map(escaped).join('|')})/`,
    '(?<![\\w.])(?:~[\\w-]*/|~\\\\|[A-Za-z]:(?:\\\\|/(?!/))|\\\\\\\\\\w)',
  ];
  // A folder's name may hold a space, so a next word or two that lead to a slash are more of the path.
  const word = '[^\\s"\'`<>|()]*';
  const path = new RegExp(`(?:${starts.join('|')})${word}(?:(?: [^\\s/\\\\]+)? [^\\s/\\\\]+[/\\\\]${word})*`, 'g');
  const inProject = new RegExp(`(?<![\\w./])${escaped(folders[0] ?? '\0')}[/\\\\](?=\\w)`, 'g');
  return (text) => text.replace(inProject, '').replace(path, PATH);
}

const squeezed = (text: string): string => stripVTControlCharacters(text).replace(/\s+/g, ' ').trim();

const firstLine = (text: string): string =>
  cut(squeezed(text.split(/[\r\n]/).find((line) => /^\s*[^\s#]|^#\S/.test(line)) ?? ''), 4 * LONGEST_REASON);

/** Gives the first line of each of `reasons`, up to where it begins to quote one of `outputs`. */
export function withoutOutput(reasons: string[], outputs: string[]): (reason: string) => string {
  const pieces = new Set<string>();
  for (const line of new Set(reasons.map(firstLine)))
    for (let at = 0; at + QUOTE <= line.length; at++) pieces.add(line.slice(at, at + QUOTE));
  const quoted = new Set<string>();
  for (const line of new Set(outputs.flatMap((output) => output.split(/[\r\n]/)).map(squeezed))) {
    if (line.length >= SHORTEST_LINE && line.length < QUOTE) quoted.add(line);
    for (let at = 0; at + QUOTE <= line.length; at++)
      if (pieces.has(line.slice(at, at + QUOTE))) quoted.add(line.slice(at, at + QUOTE));
  }
  const lengths = [...new Set([...quoted].map(({ length }) => length))];
  return (reason) => {
    const line = firstLine(reason);
    for (let at = 0; at < line.length; at++)
      if (lengths.some((length) => quoted.has(line.slice(at, at + length))))
        return `${cut(line, at).trimEnd()} …`.trim();
    return line;
  };
}

export const shortReason = (reason: string): string => clip(reason, LONGEST_REASON);
