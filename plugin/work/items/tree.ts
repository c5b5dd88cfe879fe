import type { Phase } from '../../rules/model/config.ts';
import type { Dependency, DependencyType, Item, Note, Threshold } from '../../rules/model/item.ts';
import { afterNeeds } from '../../rules/model/order.ts';
import { Fault, invalid } from '../../rules/text/fault.ts';
import { didYouMean } from '../../rules/text/nearest.ts';
import { itemById } from '../../store/items/items.ts';
import type { Tx } from '../call/call.ts';
import { noteFacts } from '../gates/facts.ts';
import type { Effects } from '../moves/cascades.ts';
import { createItem } from './create.ts';
import type { Fields } from './fields.ts';
import { addLink } from './links.ts';
import { type NoteDraft, writeNote } from './notes.ts';
import { adoptPlan, sectionText } from './plans.ts';

export const ROOT = 'root';

/** A tree to make. Its parts name each other by `ref`; the root's is `root`. */
export interface TreePlan {
  children: (Fields & { ref: string; parentRef?: string; title: string })[];
  deps: { from: string; to: string; type?: DependencyType; unblockAt?: Threshold }[];
  notes: (NoteDraft & { itemRef: string })[];
  /** The stashed plan that `anchors` are cut from. The root adopts it. */
  docRef?: { rootId?: string; slug: string };
  /** One of `notes` with the same item and key wins. */
  anchors?: { itemRef: string; noteKey: string; role?: Phase; anchor: string }[];
  /** Adds a blank note for each that a schema expects. */
  blankNotes?: boolean;
}

export interface Tree {
  items: Map<string, Item>;
  links: { from: string; to: string; link: Dependency }[];
  notes: { itemRef: string; note: Note; warning?: string }[];
}

async function growChildren(tx: Tx, root: Item, { children }: TreePlan, effects: Effects): Promise<Map<string, Item>> {
  const specs = new Map(children.map((child) => [child.ref, child]));
  const repeated = children.find((child) => child.ref === ROOT || specs.get(child.ref) !== child);
  if (repeated)
    throw invalid(`The ref "${repeated.ref}" is used twice. Give each child its own; "root" is the root's.`);
  const items = new Map([[ROOT, root]]);
  for (const next of afterNeeds([...specs.keys()], (ref) => [specs.get(ref)?.parentRef ?? ROOT])) {
    const spec = specs.get(next);
    if (!spec) continue;
    const { ref, parentRef = ROOT, ...draft } = spec;
    const parent = items.get(parentRef);
    if (!parent) {
      const cause = specs.has(parentRef)
        ? 'makes a cycle of parents.'
        : `names no child.${didYouMean(parentRef, specs.keys())}`;
      throw invalid(`The parentRef "${parentRef}" of "${ref}" ${cause}`);
    }
    items.set(ref, await createItem(tx, draft, await itemById(tx.db, parent.id), effects));
  }
  return items;
}

/** The ids of a tree that is refused mean nothing to the caller, so a fault names its entry and speaks in refs. */
async function inRefs<T>(entry: string, items: Map<string, Item>, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof Fault) {
      const refs = new Map([...items].map(([ref, { id }]) => [id, `"${ref}"`]));
      error.message = `${entry}: ${error.message.replace(/\b[0-9a-f]{8}\b/g, (id) => refs.get(id) ?? id)}`;
    }
    throw error;
  }
}

/** Makes a plan's children, links and notes under `root`. Any fault is thrown, so that the caller keeps none of it. */
export async function growTree(tx: Tx, root: Item, plan: TreePlan, effects: Effects): Promise<Tree> {
  const items = await growChildren(tx, root, plan, effects);
  const idOf = (ref: string): string => {
    const item = items.get(ref);
    if (!item) throw invalid(`The ref "${ref}" names no item of this tree.${didYouMean(ref, items.keys())}`);
    return item.id;
  };
  const tree: Tree = { items, links: [], notes: [] };
  for (const [at, { from, to, ...rest }] of plan.deps.entries()) {
    const link = await inRefs(`deps[${at}]`, items, () =>
      addLink(tx, { ...rest, fromItemId: idOf(from), toItemId: idOf(to) }),
    );
    tree.links.push({ from, to, link });
  }
  const write = async (itemRef: string, draft: NoteDraft): Promise<void> => {
    const { note, warning } = await writeNote(tx, await itemById(tx.db, idOf(itemRef)), draft);
    tree.notes.push({ itemRef, note, warning: draft.body ? warning : undefined });
  };
  const sections = plan.docRef ? await adoptPlan(tx, root, plan.docRef) : [];
  const slot = (itemRef: string, key: string): string => `${itemRef}\0${key}`;
  const typed = new Set(plan.notes.map(({ itemRef, key }) => slot(itemRef, key)));
  const anchored = new Set<string>();
  for (const { itemRef, noteKey: key, role, anchor } of plan.anchors ?? []) {
    await inRefs(`noteAnchors of "${itemRef}"`, items, async () => {
      const body = sectionText(sections, anchor);
      const at = slot(itemRef, key);
      if (anchored.has(at)) throw invalid(`The note ${key} has two anchors. Keep one, or name a heading above both.`);
      anchored.add(at);
      if (!typed.has(at)) await write(itemRef, { key, role, body });
    });
  }
  for (const [at, { itemRef, ...draft }] of plan.notes.entries())
    await inRefs(`notes[${at}]`, items, () => write(itemRef, draft));
  for (const [ref, item] of plan.blankNotes ? items : []) {
    const { policy, notes } = await noteFacts(tx, item);
    for (const { key } of policy.notes)
      if (!notes.some((note) => note.key === key)) await write(ref, { key, body: '' });
  }
  return tree;
}
