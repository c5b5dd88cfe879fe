import { flowName } from '../flows.ts';
import { readSettings } from '../read.ts';
import { type Path, Report } from '../report.ts';
import type { Settings } from '../settings.ts';
import { fold } from '../spelling.ts';
import type { Fields, Kind } from './change.ts';

export const SECTIONS = { schema: 'work_item_schemas', trait: 'traits', flow: 'flows', check: 'checks' } as const;

/** A schema, trait, flow or check where the file has it. */
export interface Entry {
  path: Path;
  /** As the loaded config knows it. An entry in a `note_schemas` list may have several. */
  names: string[];
  body: Fields;
}

export const settingsOf = (yaml: string): Settings => readSettings(yaml, new Report(yaml)) as Settings;

export function loadedName(kind: Kind, key: string, body: Fields = {}): string {
  if (kind === 'schema' && fold(key) === 'default') return 'default';
  return kind === 'flow' ? flowName(key, body) : key;
}

export function entriesOf(settings: Settings, kind: Kind): Entry[] {
  const sections = kind === 'schema' ? ([SECTIONS.schema, 'note_schemas'] as const) : [SECTIONS[kind]];
  return sections.flatMap((section) => {
    const written = settings[section] ?? {};
    const listed = Array.isArray(written);
    return Object.entries(written as Record<string, Fields>).map(([key, body]) => ({
      path: [section, listed ? Number(key) : key],
      names: (listed ? (body.tags as string[]) : [key]).map((name) => loadedName(kind, name, body)),
      body,
    }));
  });
}

export const findEntry = (settings: Settings, kind: Kind, name: string): Entry | undefined => {
  const entries = entriesOf(settings, kind);
  const named = (wanted: string): Entry | undefined => entries.find(({ names }) => names.includes(wanted));
  return named(name) ?? named(loadedName(kind, name));
};
