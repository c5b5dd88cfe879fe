import { asText, keysOf, merge } from '../../rules/model/freeform.ts';
import type { Freeform, Item, Role } from '../../rules/model/item.ts';
import { deferredTo } from '../../rules/model/state.ts';
import { readsAsDone } from '../../rules/policy/done-label.ts';
import { isBlank } from '../../rules/policy/filled.ts';
import { pushedFor, traitsUnder } from '../../rules/policy/policy.ts';
import { invalid } from '../../rules/text/fault.ts';
import { LIMITS } from '../../rules/text/limits.ts';
import { didYouMean, nearest } from '../../rules/text/nearest.ts';
import { some } from '../../rules/text/text.ts';
import type { Tx } from '../call/call.ts';
import { requireSoundConfig } from '../call/call.ts';

/** What a caller may set on an item. */
export type Fields = Partial<
  Pick<
    Item,
    | 'title'
    | 'description'
    | 'summary'
    | 'statusLabel'
    | 'priority'
    | 'complexity'
    | 'type'
    | 'tags'
    | 'traits'
    | 'metadata'
    | 'properties'
    | 'requiresVerification'
  >
>;

export type Draft = Fields & { role?: Role };

/** v3 keeps an item's traits in its `properties`. */
function traitsIn(properties: Freeform | null | undefined): string[] | undefined {
  const traits = keysOf(properties)?.traits;
  if (traits === undefined) return undefined;
  const names: unknown[] = typeof traits === 'string' ? traits.split(',') : [traits ?? []].flat();
  if (!names.every((name) => typeof name === 'string'))
    throw invalid('properties.traits must be a list of trait names.');
  return names.map((name) => name.trim()).filter(Boolean);
}

function checkTraits(tx: Tx, traits: string[], under?: Item): void {
  if (traits.length) requireSoundConfig(tx, 'Traits');
  const known = traitsUnder(tx.config, under);
  const unknown = traits.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw invalid(
    `Unknown trait "${unknown}".${didYouMean(unknown, known)} The config defines ${some(known, 20) || 'none'}.`,
  );
}

/** The fields as they are to be stored on `item`, or on a new one under `parent`. */
export function resolved(tx: Tx, fields: Fields, item?: Item, parent?: Item | null): Fields {
  const result: Fields = Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
  const traits = fields.traits ?? traitsIn(fields.properties);
  if (traits) {
    result.traits = [...new Set([...traits, ...(traitsIn(fields.properties) ?? [])])];
    checkTraits(
      tx,
      result.traits.filter((name) => !item?.traits.includes(name)),
      parent ?? item,
    );
  }
  for (const field of ['metadata', 'properties'] as const) {
    const change = fields[field];
    if (change === undefined) continue;
    const merged = merge(item?.[field] ?? null, change);
    if (Buffer.byteLength(asText(merged)) > LIMITS.metadata) {
      throw invalid(`${field} would pass its limit of ${LIMITS.metadata} bytes. Put long text in a note.`);
    }
    result[field] = merged;
  }
  return result;
}

export function typeWarning({ config }: Tx, item: Item): string | undefined {
  const { type } = item;
  if (type && pushedFor(config, item)?.schemas.has(type)) return undefined;
  if (!type || type === 'project' || config.schemas.size === 0 || config.schemas.has(type)) return undefined;
  return `Type "${type}" names no schema; the nearest is "${nearest(type, config.schemas.keys(), 200)}".`;
}

export function labelDoors({ config }: Tx, item: Item, statusLabel: string | null | undefined): string[] {
  if (statusLabel === undefined || (item.outcome === 'done' && !deferredTo(item))) return [];
  const misleads = statusLabel && !isBlank(statusLabel) ? readsAsDone(config, statusLabel) : item.outcome !== null;
  const standing = item.outcome === 'cancelled' ? 'a cancelled' : item.outcome ? 'an unverified' : 'an open';
  return misleads ? [`the statusLabel ${JSON.stringify(statusLabel)} would make ${standing} item read as done`] : [];
}

export function checkDepth(depth: number): void {
  if (depth >= LIMITS.levels) throw invalid(`A tree has at most ${LIMITS.levels} levels. Choose a parent higher up.`);
}
