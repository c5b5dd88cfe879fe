import type { Entry, EntryKind } from '../../../rules/history/entry.ts';
import { entriesOfKind } from '../../../rules/history/entry.ts';
import type { Config } from '../../../rules/model/config.ts';
import type { Item, Note } from '../../../rules/model/item.ts';
import { ancestorIds } from '../../../rules/model/item.ts';
import { groupBy } from '../../../rules/model/lists.ts';
import type { Inheritance } from '../../../rules/model/state.ts';
import { inheritanceOf, type Policy, policyFor } from '../../../rules/policy/policy.ts';
import { entries } from '../../../store/history/history.ts';
import { entriesOfAll } from '../../../store/history/trails.ts';
import { itemsById } from '../../../store/items/items.ts';
import { notesOfAll } from '../../../store/items/notes.ts';
import type { Tx } from '../../../work/call/call.ts';
import { keptConfig } from '../../../work/call/kept-configs.ts';

const MOST_ENTRIES = 50_000;
const MOST_CONFIG_CHANGES = 500;
const KINDS: EntryKind[] = [
  'created',
  'moved',
  'refused',
  'note',
  'dependency',
  'dependency-removed',
  'check',
  'override',
  'hand-back',
  'tests',
  'waived',
];

/** One item with all that happened to it, oldest first. */
export interface Trail {
  item: Item;
  setting: Inheritance;
  policy: Policy;
  notes: Note[];
  entries: Entry[];
  /** The move that made it done, if it still is. */
  finish?: Entry<'moved'>;
  /** The config that it finished under, if the store has kept that. Until it is done, the present one. */
  config?: Config;
}

export interface Trails {
  trails: Trail[];
  /** The moves and deletions of each item that one of them ever waited for. */
  blockers: Map<string, Entry[]>;
  /** The changes of the config that dropped a gate. */
  drops: Entry<'config'>[];
  /** The oldest entries were not read. */
  partial: boolean;
}

export const ofKind = <K extends EntryKind>(trail: Trail, kind: K): Entry<K>[] => entriesOfKind(trail.entries, kind);

const byItem = <T extends { itemId: string | null }>(rows: T[]): Map<string, T[]> =>
  groupBy(rows, ({ itemId }) => itemId ?? '');

export async function trailsOf({ db, config, call }: Tx, items: Item[]): Promise<Trails> {
  const ids = items.map(({ id }) => id);
  const all = await entriesOfAll(db, ids, KINDS, MOST_ENTRIES);
  const history = byItem(all);
  const notes = byItem(await notesOfAll(db, ids));
  const above = new Map((await itemsById(db, [...new Set(items.flatMap(ancestorIds))])).map((one) => [one.id, one]));
  const configs = new Map<string, Config | undefined>([[call.loaded.fingerprint, config]]);
  for (const { config: fingerprint, detail } of entriesOfKind(all, 'moved')) {
    if (detail.to !== 'terminal' || configs.has(fingerprint)) continue;
    const kept = await keptConfig(db, fingerprint);
    configs.set(fingerprint, kept && { ...kept.config, roots: config.roots });
  }
  const trails = items.map((item): Trail => {
    const setting = inheritanceOf(
      config,
      ancestorIds(item).flatMap((id) => above.get(id) ?? []),
    );
    const own = history.get(item.id) ?? [];
    const finish = item.outcome === 'done' ? entriesOfKind(own, 'moved').at(-1) : undefined;
    return {
      item,
      setting,
      policy: policyFor(config, item, setting),
      notes: notes.get(item.id) ?? [],
      entries: own,
      finish,
      config: finish ? configs.get(finish.config) : config,
    };
  });
  const waitedFor = new Set(
    entriesOfKind(all, 'dependency', 'dependency-removed').flatMap(({ detail }) => detail.blocker ?? []),
  );
  const changes = await entries(db, { kind: 'config' }, MOST_CONFIG_CHANGES);
  return {
    trails,
    blockers: byItem(await entriesOfAll(db, [...waitedFor], ['moved', 'deleted', 'restored'], MOST_ENTRIES)),
    drops: changes.filter(({ detail }) => detail.dropped),
    partial: all.length === MOST_ENTRIES,
  };
}
