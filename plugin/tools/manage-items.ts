import { unlessEmpty } from '../rules/model/lists.ts';
import { traitsUnder } from '../rules/policy/policy.ts';
import { Fault, invalid } from '../rules/text/fault.ts';
import { LIMITS } from '../rules/text/limits.ts';
import { isoTime } from '../rules/text/text.ts';
import { findItem } from '../store/items/items.ts';
import { notesOf } from '../store/items/notes.ts';
import type { Tx } from '../work/call/call.ts';
import { createItem } from '../work/items/create.ts';
import { deleteItem, restoreItem } from '../work/items/remove.ts';
import { editItem } from '../work/items/update.ts';
import { batch, clearable, flag, list, name, names, needed, oneOf, type Shaped, shape, text } from './frame/args.ts';
import { eachEntry } from './frame/batch.ts';
import { findOptional, ITEM_FIELDS, role } from './frame/item-args.ts';
import { defineTool } from './frame/tool.ts';
import { createdView } from './views/items.ts';

const ARGS = {
  operation: oneOf(['create', 'update', 'delete', 'restore']),
  items: batch(
    shape({
      itemId: name,
      parentId: clearable(name, null),
      ...ITEM_FIELDS,
      role,
      statusLabel: clearable(text(LIMITS.name), null),
    }),
  ),
  parentId: name,
  traits: names,
  requiresVerification: flag,
  itemIds: list(name),
  recursive: flag,
};

type Args = Shaped<typeof ARGS>;

const traitsOf = (shared?: string[], own?: string[]): string[] | undefined =>
  shared ? [...shared, ...(own ?? [])] : own;

async function create(tx: Tx, args: Args): Promise<object> {
  const offered = new Set(traitsUnder(tx.config));
  const { done, rest } = await eachEntry(tx, needed(args.items, 'items'), async (entry, effects) => {
    const { itemId, parentId = args.parentId, title, ...fields } = entry;
    if (itemId !== undefined) throw invalid('A new item gets its id from the store. Leave itemId out, or use update.');
    const traits = traitsOf(args.traits, fields.traits);
    const draft = { requiresVerification: args.requiresVerification, ...fields, traits, title: needed(title, 'title') };
    const item = await createItem(tx, draft, await findOptional(tx.db, parentId ?? undefined), effects);
    for (const trait of traitsUnder(tx.config, item)) offered.add(trait);
    return {
      ...createdView(tx, item),
      priority: item.priority,
      requiresVerification: item.requiresVerification || undefined,
    };
  });
  return { items: done, created: done.length, ...rest, availableTraits: unlessEmpty([...offered]) };
}

async function update(tx: Tx, args: Args): Promise<object> {
  const { done, rest } = await eachEntry(
    tx,
    needed(args.items, 'items'),
    async ({ itemId, parentId = args.parentId, ...fields }, effects) => {
      const item = await findItem(tx.db, needed(itemId, 'itemId'));
      const parent = parentId === null ? null : await findOptional(tx.db, parentId);
      const traits = traitsOf(args.traits, fields.traits);
      const updated = await editItem(tx, item, { ...fields, traits }, parent, effects);
      const { requiresVerification, modifiedAt } = updated;
      const view = createdView(tx, updated, await notesOf(tx.db, item.id));
      return { ...view, requiresVerification, modifiedAt: isoTime(modifiedAt) };
    },
    (entry) => entry.itemId,
  );
  return { items: done, updated: done.length, ...rest };
}

/** An id that an earlier entry of the same call has already taken along is no failure. */
async function deleteOrRestore(tx: Tx, { operation, itemIds, recursive = false }: Args): Promise<object> {
  const handled = new Set<string>();
  const restoring = operation === 'restore';
  const { done, rest } = await eachEntry(
    tx,
    needed(itemIds, 'itemIds'),
    async (ref, effects) => {
      const item = await findItem(tx.db, ref, { deleted: true });
      if (!handled.has(item.id)) {
        const ids = restoring
          ? await restoreItem(tx, item, effects)
          : await deleteItem(tx, await findItem(tx.db, item.id), recursive, effects);
        for (const id of ids) handled.add(id);
      }
      return item.id;
    },
    (ref) => ref,
  );
  const others = handled.size - new Set(done).size;
  return {
    ids: done,
    [restoring ? 'restored' : 'deleted']: handled.size,
    [restoring ? 'descendantsRestored' : 'descendantsDeleted']: others || undefined,
    ...rest,
  };
}

export const manageItems = defineTool({
  name: 'manage_items',
  description:
    'Create, update, soft-delete or restore items. type picks notes and gates. metadata merges. parentId null: top level. Only advance_item changes roles.',
  effect: 'destructive',
  args: ARGS,
  required: ['operation'],
  aliases: { ids: 'itemIds', itemId: 'itemIds', id: 'itemIds' },
  operations: {
    create: ['items', 'parentId', 'traits', 'requiresVerification'],
    update: ['items', 'parentId', 'traits'],
    delete: ['itemIds', 'recursive'],
    restore: ['itemIds', 'recursive'],
  },
  run(call, args) {
    const { operation, items = [] } = args;
    const work = operation === 'create' ? create : operation === 'update' ? update : deleteOrRestore;
    const creates = operation === 'create' && items.some((entry) => !(entry instanceof Fault));
    return call.write((tx) => work(tx, args), { creates, replies: true });
  },
});
