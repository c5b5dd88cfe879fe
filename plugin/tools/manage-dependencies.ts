import { blockingEnds, DEPENDENCY_TYPES, type Dependency, THRESHOLDS } from '../rules/model/item.ts';
import { type Fault, invalid, notFound } from '../rules/text/fault.ts';
import { linkById, linksBetween, linksOf } from '../store/items/dependencies.ts';
import { findItem } from '../store/items/items.ts';
import type { Tx } from '../work/call/call.ts';
import { attempt } from '../work/gates/side-doors.ts';
import { addLink, dropLink, type LinkDraft } from '../work/items/links.ts';
import { batch, flag, list, name, needed, oneOf, type Shaped, shape } from './frame/args.ts';
import { eachEntry } from './frame/batch.ts';
import { findOptional } from './frame/item-args.ts';
import { defineTool } from './frame/tool.ts';
import { linkView } from './views/links.ts';

const LINK = { fromItemId: name, toItemId: name, type: oneOf(DEPENDENCY_TYPES), unblockAt: oneOf(THRESHOLDS) };

const ARGS = {
  operation: oneOf(['create', 'delete']),
  dependencies: batch(shape(LINK, ['fromItemId', 'toItemId'])),
  pattern: oneOf(['linear', 'fan-out', 'fan-in']),
  itemIds: list(name),
  ...LINK,
  fromItemIds: list(name),
  toItemIds: list(name),
  dependencyId: name,
  deleteAll: flag,
};

type Args = Shaped<typeof ARGS>;

const TAKES = {
  dependencies: ['dependencies'],
  pair: ['fromItemId', 'toItemId'],
  linear: ['itemIds'],
  'fan-out': ['fromItemId', 'toItemIds'],
  'fan-in': ['fromItemIds', 'toItemId'],
} as const;

function draftsOf(args: Args): (LinkDraft | Fault)[] {
  const form = args.pattern ?? (args.fromItemId && !args.dependencies ? 'pair' : 'dependencies');
  const takes: readonly (keyof Args)[] = TAKES[form];
  const stray = Object.values(TAKES)
    .flat()
    .find((key) => args[key] !== undefined && !takes.includes(key));
  if (stray)
    throw invalid(
      `"${stray}" does not go with ${args.pattern ? `pattern ${form}` : takes.join(' and ')}. Give dependencies, or a pattern with its ids.`,
    );
  for (const key of takes) needed(args[key], key);
  const { itemIds = [], fromItemId = '', toItemId = '', fromItemIds = [fromItemId], toItemIds = [toItemId] } = args;
  if (form === 'dependencies') return args.dependencies ?? [];
  if (form !== 'linear')
    return fromItemIds.flatMap((from) => toItemIds.map((to) => ({ fromItemId: from, toItemId: to })));
  if (itemIds.length < 2) throw invalid('A linear pattern needs two or more itemIds.');
  return itemIds.slice(1).map((to, at) => ({ fromItemId: itemIds[at] ?? '', toItemId: to }));
}

async function create(tx: Tx, args: Args): Promise<object> {
  const drafts = draftsOf(args);
  if (drafts.length === 0) throw invalid('The list is empty. Name at least one dependency to create.');
  let reply: object = {};
  // Every entry is tried, so that all failures are reported at once; then any failure undoes the rest.
  await attempt(tx, async () => {
    const { done, rest } = await eachEntry(tx, drafts, async (draft) => {
      const [from, to] = [await findItem(tx.db, draft.fromItemId), await findItem(tx.db, draft.toItemId)];
      const type = draft.type ?? args.type;
      const unblockAt = draft.unblockAt ?? (draft.type === 'RELATES_TO' ? undefined : args.unblockAt);
      return linkView(await addLink(tx, { fromItemId: from.id, toItemId: to.id, type, unblockAt }));
    });
    const kept = rest.failed ? [] : done;
    reply = { dependencies: kept, created: kept.length, ...rest };
    if (rest.failed) throw invalid('A dependency failed.');
  });
  return reply;
}

async function linksNamed({ db }: Tx, { dependencyId, fromItemId, toItemId, deleteAll }: Args): Promise<Dependency[]> {
  if (dependencyId) {
    if (fromItemId || toItemId || deleteAll) throw invalid('Give dependencyId, or the items at its ends, not both.');
    const link = await linkById(db, dependencyId);
    if (!link) throw notFound(`No dependency has the id "${dependencyId}". query_dependencies lists an item's.`);
    return [link];
  }
  const [from, to] = [await findOptional(db, fromItemId), await findOptional(db, toItemId)];
  if (from && to) {
    const between = await linksBetween(db, from.id, to.id);
    return between.filter((link) => link.fromItemId === from.id || blockingEnds(link)?.blocker === from.id);
  }
  const end = from ?? to;
  if (!end || !deleteAll)
    throw invalid('To delete, give dependencyId, or fromItemId and toItemId, or one of those with deleteAll.');
  return linksOf(db, end.id);
}

async function remove(tx: Tx, args: Args): Promise<object> {
  const links = (await linksNamed(tx, args)).filter((link) => !args.type || link.type === args.type);
  for (const link of links) await dropLink(tx, link);
  const { dependencyId: id, fromItemId, toItemId } = args;
  const [from, to] = [await findOptional(tx.db, fromItemId), await findOptional(tx.db, toItemId)];
  const named = from && to ? { fromItemId: from.id, toItemId: to.id } : { id, itemId: (from ?? to)?.id };
  return { ...named, deleted: links.length };
}

export const manageDependencies = defineTool({
  name: 'manage_dependencies',
  description:
    'Create (all or nothing) or delete dependencies. Default: from BLOCKS to until terminal. pattern: linear (itemIds), fan-out (fromItemId, toItemIds), fan-in (fromItemIds, toItemId).',
  effect: 'destructive',
  args: ARGS,
  required: ['operation'],
  aliases: {
    id: 'dependencyId',
    source: 'fromItemId',
    targets: 'toItemIds',
    sources: 'fromItemIds',
    target: 'toItemId',
  },
  operations: {
    create: [
      'dependencies',
      'pattern',
      'itemIds',
      'fromItemId',
      'toItemId',
      'fromItemIds',
      'toItemIds',
      'type',
      'unblockAt',
    ],
    delete: ['dependencyId', 'fromItemId', 'toItemId', 'type', 'deleteAll'],
  },
  run: (call, args) => call.write((tx) => (args.operation === 'create' ? create : remove)(tx, args), { replies: true }),
});
