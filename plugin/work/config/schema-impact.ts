import type { Change, Rename } from '../../config/edit/change.ts';
import type { Config, Demands } from '../../rules/model/config.ts';
import type { Item, Note } from '../../rules/model/item.ts';
import { contributionsTo } from '../../rules/model/state.ts';
import { checkDemands, withParticulars } from '../../rules/moves/check-demands.ts';
import type { DemandSet } from '../../rules/moves/demands.ts';
import { lostDemands, namedDemands, namesOf } from '../../rules/moves/demands.ts';
import { closesByItself, inheritanceBelow, type Policy, policyFor, TOP_LEVEL } from '../../rules/policy/policy.ts';
import { conflict } from '../../rules/text/fault.ts';
import { label } from '../../rules/text/text.ts';
import { everyItem } from '../../store/items/items.ts';
import { notesOfAll } from '../../store/items/notes.ts';
import type { Tx } from '../call/call.ts';
import { gatesLost, mapGates } from '../gates/gate-watch.ts';

/** What a change to the config does to the items that exist. */
export interface Impact {
  affected: { items: number; notes: number };
  orphans: { items: number; notes: number };
  /** Cancelled and deleted items count, as they can come back. */
  losses: { item: Item; gates: string[] }[];
  /** Done items that would have a gate which they did not have when they finished. */
  doneBefore: string[];
  carried: { item: Item; renames: Rename[]; notes: Note[] }[];
}

/** The config with only the renames made: the measure for what else the change takes away. */
export function withRenames(config: Config, { kind, renameNotes = [] }: Change, names: string[]): Config {
  const renamed = <T extends Demands>(entries: Map<string, T>): Map<string, T> =>
    new Map(
      [...entries].map(([name, entry]) => {
        const notes = entry.notes.map((rule) => ({
          ...rule,
          key: renameNotes.find(({ from }) => from === rule.key)?.to ?? rule.key,
        }));
        return [name, names.includes(name) ? { ...entry, notes } : entry];
      }),
    );
  return kind === 'schema'
    ? { ...config, schemas: renamed(config.schemas) }
    : { ...config, traits: renamed(config.traits) };
}

function policies(config: Config, items: Item[]): Map<string, Policy> {
  const below = new Map<string | null, typeof TOP_LEVEL>();
  return new Map(
    items.map((item) => {
      const inherited = below.get(item.parentId) ?? TOP_LEVEL;
      below.set(item.id, inheritanceBelow(config, item, inherited));
      return [item.id, policyFor(config, item, inherited)];
    }),
  );
}

/** What no change to an item can weaken, and a change to the config can. */
function configOnlyGates(config: Config, { lifecycle, flows, checks, deferredChecks, notes }: Policy): DemandSet {
  const gates: string[] = [];
  if (!closesByItself(lifecycle)) gates.push('a lifecycle that its children do not close');
  if (flows.some(({ confirm }) => confirm)) gates.push('cascade confirm');
  const ofFlows = flows.flatMap((flow) => flow.checks).flatMap((name) => config.checks.get(name) ?? []);
  const watched = notes.flatMap(({ independentOf = [] }) => independentOf);
  for (const { key, seat } of notes) if (seat && watched.includes(seat)) gates.push(`seat ${seat} of note ${key}`);
  return namedDemands([
    ...gates.map((gate): [string] => [gate]),
    ...[...checks, ...deferredChecks, ...ofFlows].flatMap(checkDemands),
  ]);
}

/** The author of an `independent` note does not count as having done the work, and so could review it. */
function excusedWorkers(item: Item, old: Policy, base: Policy, next: Policy): string[] {
  if (!old.notes.some(({ independent }) => independent)) return [];
  const written = contributionsTo(item)
    .filter(({ role }) => role === 'work')
    .map(({ note }) => note);
  const isReview = ({ notes }: Policy, key: string): boolean =>
    notes.some((rule) => rule.key === key && rule.independent);
  return next.notes
    .map(({ key }) => key)
    .filter((key) => isReview(next, key) && !isReview(base, key))
    .filter((key) => written.includes(old.notes[base.notes.findIndex((rule) => rule.key === key)]?.key ?? key))
    .map((key) => `independence from the author of ${key}`);
}

function uses({ kind }: Change, names: string[], { schema, traits, flows, checks }: Policy): boolean {
  const had = { schema: schema ? [schema] : [], trait: traits, flow: flows, check: checks }[kind];
  return had.some(({ name }) => names.includes(name));
}

const ruleFor = (policy: Policy, key: string): unknown => policy.notes.find((rule) => rule.key === key);

/** What unfinished items lose when `before` becomes `after`. Each item comes after its parent. */
export function lossesBetween(before: Config, after: Config, items: Item[], unrenamed = before): Impact['losses'] {
  const [then, renamed, now] = [unrenamed, before, after].map((one) => policies(one, items));
  const [gatesThen, gatesNow] = [before, after].map((one) => mapGates(one, items, TOP_LEVEL));
  return items.flatMap((item) => {
    const [old, base, next] = [then, renamed, now].map((found) => found?.get(item.id));
    const [had, has] = [gatesThen?.get(item.id), gatesNow?.get(item.id)];
    if (item.outcome === 'done' || !old || !base || !next || !had || !has) return [];
    const lost = namesOf(gatesLost(had, has));
    const more = namesOf(lostDemands(configOnlyGates(before, base), configOnlyGates(after, next)));
    const gates = withParticulars(lost, more);
    gates.push(...excusedWorkers(item, old, base, next));
    return gates.length ? [{ item, gates }] : [];
  });
}

export async function impactOf(tx: Tx, file: Config, change: Change, names: string[]): Promise<Impact> {
  const { db, config } = tx;
  const after = { ...file, roots: config.roots, pinned: config.pinned };
  const items = await everyItem(db);
  const baseline = withRenames(config, change, names);
  const [then, renamed, now] = [config, baseline, after].map((one) => policies(one, items));
  const [gatesThen, gatesNow] = [baseline, after].map((one) => mapGates(one, items, TOP_LEVEL));
  const own = names.flatMap(
    (name) => (change.kind === 'schema' ? config.schemas : config.traits).get(name)?.notes ?? [],
  );
  const impact: Impact = {
    affected: { items: 0, notes: 0 },
    orphans: { items: 0, notes: 0 },
    losses: lossesBetween(baseline, after, items, config),
    doneBefore: [],
    carried: [],
  };
  const reached: { item: Item; old: Policy; base: Policy; next: Policy }[] = [];
  for (const item of items) {
    const [old, base, next] = [then, renamed, now].map((found) => found?.get(item.id));
    const [had, has] = [gatesThen?.get(item.id), gatesNow?.get(item.id)];
    if (!old || !base || !next || !had || !has) continue;
    if (uses(change, names, old) || uses(change, names, next)) reached.push({ item, old, base, next });
    if (item.outcome === 'done' && !item.deletedAt && lostDemands(has.own, had.own).length)
      impact.doneBefore.push(item.id);
  }
  const notesByItem = new Map<string, Note[]>(reached.map(({ item }) => [item.id, []]));
  for (const note of await notesOfAll(db, [...notesByItem.keys()])) notesByItem.get(note.itemId)?.push(note);
  for (const { item, old, base, next } of reached) {
    const notes = notesByItem.get(item.id) ?? [];
    const renames = (change.renameNotes ?? []).filter(({ from }) => own.some((rule) => rule === ruleFor(old, from)));
    for (const { from, to } of change.renameNotes ?? []) {
      const moves = renames.some((rename) => rename.from === from);
      const hides = ruleFor(old, to) && (moves || ruleFor(old, to) !== ruleFor(base, to));
      if (hides || (moves && notes.some(({ key }) => key === to))) {
        throw conflict(
          `${label(item)} already has a note or a rule "${to}", which "${from}" would replace. Choose another key.`,
        );
      }
    }
    if (renames.length) impact.carried.push({ item, renames, notes });
    if (item.deletedAt) continue;
    const differs = ({ key }: Note): boolean =>
      JSON.stringify(ruleFor(old, key)) !== JSON.stringify(ruleFor(next, key));
    impact.affected.items++;
    impact.affected.notes += notes.filter(differs).length;
    if (uses(change, names, old)) impact.orphans.items++;
    impact.orphans.notes += notes.filter(({ key }) => ruleFor(old, key) && !ruleFor(next, key)).length;
  }
  return impact;
}
