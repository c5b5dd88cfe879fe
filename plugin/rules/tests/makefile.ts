/** What of a Makefile some targets use. */

import type { Source } from './code.ts';
import { type Part, partsAt } from './parts.ts';

export const MAKEFILE = /(^|\/)(GNUmakefile|[Mm]akefile|[^/]+\.mk)$/;

const RULE = /^([^\s:=#][^:=\n]*)::?(?![:=])(?:.*\\\n)*.*(?:\n+\t(?:.*\\\n)*.*)*/gm;
const VARIABLE = /^(?:(?:export|override) +)?([\w.]+)[ \t]*[:?+!]*=(?:.*\\\n)*.*/gm;
const ALWAYS = ['.IGNORE', '.ONESHELL', '.DEFAULT_GOAL', 'SHELL', '.SHELLFLAGS', 'MAKEFLAGS'];
const READ_BY_RUNNERS = /^(PYTEST_\w+|NODE_OPTIONS|GOFLAGS)$/;

/** The rules of `targets`, their prerequisites and their variables. An empty name stands for the first target. */
export function makeParts({ text }: Source, targets: string[]): Part[] {
  const all = [RULE, VARIABLE]
    .flatMap((pattern) => partsAt(text, pattern, undefined, true))
    .map((part) => {
      const own = text.slice(part.from, part.to);
      const names = (/^(?:export |override )?([^:=?+!]*)/.exec(own)?.[1] ?? '').trim().split(/\s+/);
      const prerequisites = /^[^:=]*:(?!=)(.*)/.exec(own)?.[1]?.split(/\s+/) ?? [];
      const variables = [...own.matchAll(/\$[({](\w+)/g)].map(([, name = '']) => name);
      return { part, names, uses: [...prerequisites, ...variables], isRule: /^[^=]*:(?!:?=)/.test(own) };
    });
  const first = all.find(({ names, isRule }) => isRule && !names[0]?.startsWith('.'))?.names ?? [];
  const wanted = new Set([...targets.flatMap((name) => name || first), ...ALWAYS]);
  for (const name of wanted)
    for (const { uses } of all.filter(({ names }) => names.includes(name)))
      for (const used of uses) if (used && !/VERSION/i.test(used)) wanted.add(used);
  return all
    .filter(({ names }) => names.some((name) => wanted.has(name) || READ_BY_RUNNERS.test(name)))
    .map(({ part }) => part);
}
