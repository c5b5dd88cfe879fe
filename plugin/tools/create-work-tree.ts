import { DEPENDENCY_TYPES, type Item, PHASES, THRESHOLDS } from '../rules/model/item.ts';
import { groupBy, unlessEmpty } from '../rules/model/lists.ts';
import { Fault, invalid } from '../rules/text/fault.ts';
import { LIMITS } from '../rules/text/limits.ts';
import { findItem } from '../store/items/items.ts';
import { notesOf } from '../store/items/notes.ts';
import type { Call, Tx } from '../work/call/call.ts';
import { attempt } from '../work/gates/side-doors.ts';
import { createItem } from '../work/items/create.ts';
import { growTree, ROOT, type TreePlan } from '../work/items/tree.ts';
import { type Effects, noEffects } from '../work/moves/cascades.ts';
import {
  brief,
  described,
  flag,
  list,
  longText,
  name,
  needed,
  oneOf,
  record,
  type Shaped,
  shape,
} from './frame/args.ts';
import { findOptional, ITEM_FIELDS } from './frame/item-args.ts';
import { defineTool } from './frame/tool.ts';
import { createdView } from './views/items.ts';

const noteAnchors = list(shape({ noteKey: name, role: oneOf(PHASES), anchor: name }, ['noteKey', 'anchor']));

const ARGS = {
  root: described(
    "A child's fields but ref, or an existing item's {id}",
    brief(shape({ id: name, ...ITEM_FIELDS, noteAnchors }, [], { itemId: 'id' })),
  ),
  parentId: name,
  children: list(shape({ ref: name, parentRef: name, ...ITEM_FIELDS, noteAnchors }, ['title'])),
  deps: list(
    shape({ from: name, to: name, type: oneOf(DEPENDENCY_TYPES), unblockAt: oneOf(THRESHOLDS) }, ['from', 'to']),
  ),
  notes: list(shape({ itemRef: name, key: name, role: oneOf(PHASES), body: longText }, ['itemRef', 'key'])),
  createNotes: flag,
  docRef: shape({ rootId: name, slug: name }, ['slug']),
  template: name,
  variables: record,
};

type Args = Shaped<typeof ARGS>;

async function rootOf(tx: Tx, { root, parentId }: Args, effects: Effects): Promise<Item> {
  const { id, noteAnchors: _, ...fields } = needed(root, 'root');
  if (id === undefined) {
    const title = needed(fields.title, 'root.title');
    return createItem(tx, { ...fields, title }, await findOptional(tx.db, parentId), effects);
  }
  const item = await findItem(tx.db, id);
  const { title: _title, ...others } = fields;
  if (parentId || Object.keys(others).length) {
    throw invalid(
      'root.id attaches to an item as it is, so it takes no other field and no parentId. manage_items update changes an item.',
    );
  }
  return item;
}

function planOf({ root, children = [], deps = [], notes = [], createNotes, docRef }: Args): TreePlan {
  const named = children.map((child, at) => ({ ...child, ref: child.ref ?? `#${at + 1}` }));
  const anchors = [{ ...root, ref: ROOT }, ...named].flatMap(({ ref, noteAnchors = [] }) =>
    noteAnchors.map((anchor) => ({ ...anchor, itemRef: ref })),
  );
  if (anchors.length && !docRef)
    throw invalid('noteAnchors needs docRef: {slug}, a plan stashed with manage_plan_documents.');
  if (anchors.length > LIMITS.entries)
    throw invalid(`There are ${anchors.length} noteAnchors; the limit is ${LIMITS.entries} a call. Use fewer.`);
  return {
    children: named.map(({ noteAnchors: _, ...child }) => child),
    docRef,
    anchors,
    deps,
    notes,
    blankNotes: createNotes,
  };
}

/** The arguments with their template written out. What the caller gives is added to it, or wins over its root. */
async function withTemplate(call: Call, args: Args): Promise<Args> {
  const { template: id, variables, root, children = [], deps = [], notes = [] } = args;
  if (id === undefined) {
    if (variables) throw invalid('variables go with template. query_items lists the templates.');
    return args;
  }
  const { planFromTemplate } = await import('../features/templates/plan.ts');
  const attached = root?.id !== undefined;
  const plan = planFromTemplate(call.workspace.location.home, {
    id,
    variables: variables ?? {},
    attached,
    checked: shape(ITEM_FIELDS, ['title']).parse,
  });
  return {
    ...args,
    root: attached ? root : { ...plan.root, ...root },
    children: [...children, ...plan.children],
    deps: [...deps, ...plan.deps],
    notes: [
      ...notes,
      ...plan.notes.filter(({ itemRef, key }) => !notes.some((own) => own.itemRef === itemRef && own.key === key)),
    ],
  };
}

async function build(tx: Tx, args: Args): Promise<object> {
  const effects = noEffects();
  const plan = planOf(args);
  const root = await rootOf(tx, args, effects);
  const { items, links, notes } = await growTree(tx, root, plan, effects);
  const written = groupBy(notes, ({ itemRef }) => itemRef);
  return {
    root: createdView(tx, await findItem(tx.db, root.id), await notesOf(tx.db, root.id)),
    children: plan.children.flatMap(({ ref }) => {
      const item = ref === ROOT ? undefined : items.get(ref);
      const own = written.get(ref)?.map(({ note }) => note);
      return item ? { ref, ...createdView(tx, item, own) } : [];
    }),
    dependencies: links.map(({ from, to, link }) => ({
      id: link.id,
      fromRef: from,
      toRef: to,
      type: link.type,
      unblockAt: link.unblockAt ?? undefined,
    })),
    notes: notes.map(({ itemRef, note, warning }) => ({
      id: note.id,
      itemRef,
      key: note.key,
      role: note.role,
      warning,
    })),
    cascadeEvents: unlessEmpty(effects.events),
  };
}

export const createWorkTree = defineTool({
  name: 'create_work_tree',
  description:
    "Create a root, children, deps and notes, or a template's; all or nothing. Parts name each other by ref; the root's is root. In deps, from blocks to.",
  effect: 'writes',
  args: ARGS,
  async run(call, given) {
    const args = await withTemplate(call, given);
    const reply = await call.write((tx) => attempt(tx, () => build(tx, args)), {
      creates: args.root?.title !== undefined && args.root.id === undefined,
      replies: true,
    });
    if (reply instanceof Fault) throw reply;
    return reply;
  },
});
