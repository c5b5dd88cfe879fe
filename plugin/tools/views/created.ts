import type { Item } from '../../rules/model/item.ts';
import { policyFor, TOP_LEVEL } from '../../rules/policy/policy.ts';
import type { Tx } from '../../work/call/call.ts';
import { typeWarning } from '../../work/items/fields.ts';
import { tagString } from './items.ts';
import { expectedNotes } from './notes.ts';

/** An item that has just been made or changed, with the notes that it will be asked for. */
export function createdView(tx: Tx, item: Item, written: { key: string }[] = []): Record<string, unknown> {
  const policy = policyFor(tx.config, item, TOP_LEVEL);
  return {
    id: item.id,
    title: item.title,
    role: item.role,
    depth: item.depth,
    tags: tagString(item),
    schemaMatch: policy.schema !== undefined,
    expectedNotes: expectedNotes(policy.notes, written),
    warning: typeWarning(tx, item),
  };
}
