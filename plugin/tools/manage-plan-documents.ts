import type { Section } from '../rules/markdown/sections.ts';
import { unlessEmpty } from '../rules/model/lists.ts';
import { sha256 } from '../rules/text/digest.ts';
import { invalid } from '../rules/text/fault.ts';
import { LIMITS } from '../rules/text/limits.ts';
import { isoTime } from '../rules/text/text.ts';
import { type PlanDocument, planDocuments } from '../store/project/plan-documents.ts';
import type { Call } from '../work/call/call.ts';
import { findPlan, sectionsIn, stashPlan } from '../work/items/plans.ts';
import { readProjectFile } from '../work/items/project-file.ts';
import { integer, longText, name, needed, oneOf, type Shaped, text } from './frame/args.ts';
import { fitting, listPage, nextOffset, ROOM, textPage } from './frame/fit.ts';
import { findOptional } from './frame/item-args.ts';
import { defineTool } from './frame/tool.ts';

const ARGS = {
  operation: oneOf(['stash', 'get', 'list', 'track']),
  rootId: name,
  slug: name,
  body: longText,
  bodyFromFile: text(4096),
  path: text(4096),
  bodyOffset: integer(0),
  status: oneOf(['pending', 'adopted']),
  offset: integer(0),
};

type Args = Shaped<typeof ARGS>;

const ANCHOR_ROOM = 8000;

export const planView = (plan: PlanDocument): object => ({
  id: sha256(`${plan.rootId}/${plan.slug}`).slice(0, 8),
  slug: plan.slug,
  rootId: plan.rootId || undefined,
  contentHash: sha256(plan.body),
  status: plan.status,
  adoptedByItemId: plan.adoptedBy ?? undefined,
  bodyLength: plan.body.length,
  createdAt: isoTime(plan.createdAt),
  updatedAt: isoTime(plan.modifiedAt),
});

function anchorsView(sections: Section[]): object {
  const all = sections.map(({ anchor }) => anchor);
  const anchors = fitting(all, ANCHOR_ROOM);
  return { anchors, totalAnchors: anchors.length < all.length ? all.length : undefined };
}

async function stash(call: Call, { rootId, slug, body: typed, bodyFromFile }: Args): Promise<object> {
  if (typed !== undefined && bodyFromFile !== undefined) throw invalid('Give body or bodyFromFile, not both.');
  const body = typed ?? readProjectFile(call, needed(bodyFromFile, 'body or bodyFromFile'));
  if (!body.trim()) throw invalid('The plan is blank. Give its Markdown as body or bodyFromFile.');
  const sections = await sectionsIn(body);
  const draft = { rootId, slug, body, title: sections[0]?.title };
  return call.write(async (tx) => ({ ...planView(await stashPlan(tx, draft)), ...anchorsView(sections) }), {
    creates: rootId === undefined,
    replies: true,
  });
}

async function get(call: Call, { rootId, slug, bodyOffset = 0 }: Args): Promise<object> {
  const plan = await call.read(async ({ db }) => {
    const root = await findOptional(db, rootId);
    return findPlan(db, needed(slug, 'slug'), root ? [root.id, ''] : ['']);
  });
  const body = textPage(plan.body, bodyOffset, ROOM - ANCHOR_ROOM);
  return {
    ...planView(plan),
    ...(bodyOffset === 0 && anchorsView(await sectionsIn(plan.body))),
    body,
    nextBodyOffset: nextOffset(bodyOffset, body.length, plan.body.length),
  };
}

async function list(call: Call, { rootId, status, offset = 0 }: Args): Promise<object> {
  const { root, all } = await call.read(async ({ db }) => {
    const root = await findOptional(db, rootId);
    return { root, all: await planDocuments(db, root?.id) };
  });
  const matching = all.filter((plan) => !status || plan.status === status);
  const page = matching.slice(offset, offset + LIMITS.page).map(planView);
  return { rootId: root?.id, ...listPage('plans', page, offset, matching.length) };
}

async function track(call: Call, { path }: Args): Promise<object> {
  const tracking = await import('../features/tracking/track.ts');
  const { warnings, ticked, ...report } = await tracking.track(call, needed(path, 'path'));
  return { ...report, tickedNotVerified: ticked, warnings: unlessEmpty(fitting(warnings, ANCHOR_ROOM)) };
}

export const managePlanDocuments = defineTool({
  name: 'manage_plan_documents',
  description:
    "Keep a Markdown plan; create_work_tree's docRef makes notes of its sections. track: gate and tick the tasks.md at path.",
  effect: 'writes',
  args: ARGS,
  required: ['operation'],
  operations: {
    stash: ['rootId', 'slug', 'body', 'bodyFromFile'],
    get: ['rootId', 'slug', 'bodyOffset'],
    list: ['rootId', 'status', 'offset'],
    track: ['path'],
  },
  readOperations: ['get', 'list'],
  run: (call, args) => ({ stash, get, list, track })[args.operation](call, args),
});
