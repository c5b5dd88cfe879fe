import type { Section } from '../../rules/markdown/sections.ts';
import { slugOf } from '../../rules/markdown/slug.ts';
import { requireWholeProject } from '../../rules/model/grant.ts';
import type { Item } from '../../rules/model/item.ts';
import { conflict, invalid, notFound } from '../../rules/text/fault.ts';
import { didYouMean } from '../../rules/text/nearest.ts';
import { some } from '../../rules/text/text.ts';
import { ancestorsOf, findItem } from '../../store/items/items.ts';
import {
  type PlanDocument,
  planDocument,
  planDocuments,
  savePlanDocument,
} from '../../store/project/plan-documents.ts';
import type { Db } from '../../store/sql/db.ts';
import type { Tx } from '../call/call.ts';
import { record } from '../call/journal.ts';

export const sectionsIn = async (body: string): Promise<Section[]> =>
  (await import('../../rules/markdown/sections.ts')).sectionsOf(body);

/** The plan of that slug in the first of `rootIds` that has one, a pending one before an adopted one. */
export async function findPlan(db: Db, slug: string, rootIds: string[]): Promise<PlanDocument> {
  const found: PlanDocument[] = [];
  for (const rootId of rootIds) {
    const plan = await planDocument(db, rootId, slug);
    if (plan) found.push(plan);
  }
  const plan = found.find(({ status }) => status === 'pending') ?? found[0];
  if (plan) return plan;
  const all = await planDocuments(db);
  const elsewhere = all.filter((other) => other.slug === slug).map(({ rootId }) => rootId);
  if (elsewhere.length) throw notFound(`The plan "${slug}" belongs to ${some(elsewhere)}. Give that as its rootId.`);
  const slugs = all.map((other) => other.slug);
  throw notFound(`No plan is called "${slug}".${didYouMean(slug, slugs)} Stashed plans: ${some(slugs, 20) || 'none'}.`);
}

/** The first of `slug`, `slug-2` and so on that holds no other plan. */
async function freeSlug(db: Db, rootId: string, slug: string, body: string): Promise<string> {
  for (let count = 1; ; count++) {
    const next = count === 1 ? slug : `${slug}-${count}`;
    const held = await planDocument(db, rootId, next);
    if (!held || (held.status === 'pending' && held.body === body)) return next;
  }
}

/** A named slug replaces a pending plan. Without one the title names the plan, and nothing is replaced. */
export async function stashPlan(
  tx: Tx,
  draft: { rootId?: string; slug?: string; title?: string; body: string },
): Promise<PlanDocument> {
  const { db } = tx;
  const { body } = draft;
  if (draft.rootId === undefined) requireWholeProject(db, 'A plan with no rootId');
  const rootId = draft.rootId === undefined ? '' : (await findItem(db, draft.rootId)).id;
  const slug = draft.slug ?? (await freeSlug(db, rootId, slugOf(draft.title ?? '') || 'plan', body));
  const old = await planDocument(db, rootId, slug);
  if (old?.status === 'adopted') {
    const free = await freeSlug(db, rootId, slug, body);
    throw conflict(`The plan "${slug}" was adopted by ${old.adoptedBy}, and is kept as it is. Use the slug "${free}".`);
  }
  const times = { createdAt: old?.createdAt ?? db.now, modifiedAt: db.now };
  const plan: PlanDocument = { rootId, slug, body, status: 'pending', adoptedBy: null, ...times };
  await savePlanDocument(db, plan);
  const previousBody = old?.body === body ? undefined : old?.body;
  await record(tx, 'plan', rootId || null, { slug, status: 'pending', previousBody });
  return plan;
}

/** Marks a pending plan as the source of the tree under `root`, and returns its sections. */
export async function adoptPlan(tx: Tx, root: Item, ref: { rootId?: string; slug: string }): Promise<Section[]> {
  const { db } = tx;
  const owners =
    ref.rootId === undefined
      ? [...(await ancestorsOf(db, root)), root].sort((a, b) => b.depth - a.depth)
      : [await findItem(db, ref.rootId)];
  const plan = await findPlan(db, ref.slug, [...owners.map(({ id }) => id), '']);
  if (plan.status === 'adopted')
    throw conflict(
      `The plan "${plan.slug}" was already adopted by ${plan.adoptedBy}. To use it again, stash it under another slug.`,
    );
  await savePlanDocument(db, { ...plan, status: 'adopted', adoptedBy: root.id, modifiedAt: db.now });
  await record(tx, 'plan', root.id, { slug: plan.slug, status: 'adopted' });
  return sectionsIn(plan.body);
}

/** The text that an anchor names. The heading as it is written, or with a `#`, names it too. */
export function sectionText(sections: Section[], anchor: string): string {
  const wanted = slugOf(anchor);
  const section =
    sections.find((other) => other.anchor === anchor) ?? sections.find((other) => other.anchor === wanted);
  if (!section) {
    const anchors = sections.map((other) => other.anchor);
    throw invalid(
      `The plan has no anchor "${anchor}".${didYouMean(wanted, anchors)} Its anchors: ${some(anchors, 200) || 'none, as it has no headings'}.`,
    );
  }
  if (section.empty) throw invalid(`The plan has nothing under the heading "${anchor}". Choose another anchor.`);
  return section.text;
}
