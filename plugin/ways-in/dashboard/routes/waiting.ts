import { clip } from '../../../rules/text/text.ts';
import { findItem } from '../../../store/items/items.ts';
import { listItems } from '../../../store/items/lists.ts';
import { name, shape } from '../../../tools/frame/args.ts';
import { decision, reason, withDigest, withReason } from '../../http/decision-routes.ts';
import type { Exchange, Route } from '../../http/exchange.ts';
import { callOf, dashboardRoute, itemRefOf, readFor } from '../../http/exchange.ts';
import { rejectCommands, trustCommands } from '../waiting/commands.ts';
import { waitingOf } from '../waiting/list.ts';
import { approveAsShown, rejectWith, reviewOf } from '../waiting/review.ts';

export type { Commands } from '../waiting/commands.ts';
export type { ListedItem, Request, WaitingReply } from '../waiting/list.ts';
export type { Decided, Review } from '../waiting/review.ts';

export interface ProjectsReply {
  projects: { id: string; title: string }[];
}

const MOST_PROJECTS = 200;

/** A root with no children is a task of its own, not a project. */
async function projects(c: Exchange): Promise<ProjectsReply> {
  const { items } = await readFor(c, ({ db }) => listItems(db, { parent: null }, { limit: 2000 }));
  const parents = items.filter(({ children, type }) => children > 0 || type === 'project');
  const openFirst = parents.toSorted((a, b) => Number(a.role === 'terminal') - Number(b.role === 'terminal'));
  return { projects: openFirst.slice(0, MOST_PROJECTS).map(({ id, title }) => ({ id, title: clip(title, 60) })) };
}

function waiting(c: Exchange): Promise<object> {
  const root = c.req.query('root');
  return readFor(c, async (tx) => waitingOf(tx, root ? await findItem(tx.db, root) : undefined));
}

const review = async (c: Exchange): Promise<object> => (await reviewOf(await callOf(c), itemRefOf(c))).review;

const onRequest = (verdict: string): ['POST', string] => ['POST', `/dashboard/waiting/:id/${verdict}`];
const onCommands = (verdict: string): ['POST', string, string] => [
  'POST',
  `/dashboard/commands/${verdict}`,
  'A decision on commands',
];
const withBoth = shape({ digest: name, reason }, ['digest', 'reason']);

export const WAITING_ROUTES: Route[] = [
  dashboardRoute('/projects', 'The root items that have children', {}, projects),
  dashboardRoute(
    '/waiting',
    'What waits for a person, what is moving and what is stuck',
    { root: name.schema },
    waiting,
  ),
  dashboardRoute('/waiting/:id', 'An approval or a held cascade, with its digest; runs no check', {}, review),
  decision(onRequest('approve'), 'Approve it as it was shown', withDigest, (call, id, args) =>
    approveAsShown(call, id, args.digest),
  ),
  decision(onRequest('reject'), 'Turn an approval down, or put a held cascade on hold', withReason, (call, id, args) =>
    rejectWith(call, id, args.reason),
  ),
  decision(onCommands('trust'), 'Trust the untrusted commands that were shown', withDigest, async (call, _, args) => {
    trustCommands(call, args.digest);
    return { trusted: true };
  }),
  decision(onCommands('reject'), 'Leave them untrusted, and record why', withBoth, async (call, _, args) => {
    await rejectCommands(call, args.digest, args.reason);
    return { rejected: true };
  }),
];
