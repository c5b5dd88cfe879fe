import { PRESETS } from '../../../config/presets.ts';
import { CLIENTS } from '../../../features/clients/catalog.ts';
import { ENTRY_KINDS } from '../../../rules/history/entry.ts';
import { TOOLS } from '../../../tools/registry.ts';
import { HOOKS } from '../../hooks/run.ts';
import { CATALOG, type CommandSpec } from '../frame/catalog.ts';

/** What may stand in one place: one of some words (none for free text), or a file. */
export type Choices = readonly string[] | 'files';

export interface Completable {
  name: string;
  summary: string;
  /** For its first argument. */
  first: Choices;
  /** A switch has no `takes`. */
  flags: { name: string; help: string; takes?: Choices }[];
}

/** These are not in the catalog, which every start loads. */
const NAMES: Record<string, readonly string[]> = {
  call: TOOLS.map(({ name }) => name),
  hook: [...HOOKS.keys()],
  'init --preset': [...PRESETS.keys()],
  'init --client': Object.keys(CLIENTS),
  'log --kind': ENTRY_KINDS,
  'export --format': ['jsonl', 'markdown'],
};

function choicesFor(place: string, placeholder = ''): Choices {
  const bare = placeholder.replace(/[[\]]/g, '');
  if (bare === 'PATH') return 'files';
  return NAMES[place] ?? (bare.includes('|') ? bare.split('|') : []);
}

const completable = ([name, { summary, args, flags = {} }]: [string, CommandSpec]): Completable => ({
  name,
  summary,
  first: choicesFor(name, args?.[0]),
  flags: [
    ...Object.entries(flags).map(([flag, { help, value }]) => ({
      name: flag,
      help,
      takes: value ? choicesFor(`${name} --${flag}`, value) : undefined,
    })),
    { name: 'help', help: 'show flags and examples' },
  ],
});

export const COMMANDS: Completable[] = [
  ...Object.entries(CATALOG).map(completable),
  { name: 'help', summary: "Show a command's flags and examples", first: Object.keys(CATALOG), flags: [] },
];
