import { requireWholeProject, SCOPES } from '../../../rules/model/grant.ts';
import { clip } from '../../../rules/text/text.ts';
import { findItem } from '../../../store/items/items.ts';
import { listItems } from '../../../store/items/lists.ts';
import { type Arg, name, shape, text } from '../../../tools/frame/args.ts';
import { actorOf } from '../../../tools/frame/identity.ts';
import { Call } from '../../../work/call/call.ts';
import { API, bodyOf, type Exchange, type Route } from '../../http/exchange.ts';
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

const idOf = (c: Exchange): string => name.parse(c.req.param('id'), 'id');

const read = (path: string, summary: string, run: (call: Call, c: Exchange) => Promise<object>): Route => ({
  method: 'GET',
  path: `${API}/dashboard${path}`,
  summary,
  access: SCOPES,
  handle: async (c) => c.json(await run(await Call.begin(c.var.workspace, c.var.channel), c)),
});

const verdict = <Args>(
  path: string,
  summary: string,
  input: Arg<Args>,
  run: (call: Call, args: Args, c: Exchange) => Promise<object>,
): Route => ({
  method: 'POST',
  path: `${API}/dashboard${path}`,
  summary,
  access: ['person'],
  body: { type: 'object', ...input.schema },
  async handle(c) {
    const { workspace, channel, grant } = c.var;
    if (c.req.param('id') === undefined) requireWholeProject(grant, 'A decision on commands');
    const args = input.parse(await bodyOf(c), '');
    return c.json(
      await run(await Call.begin(workspace, { ...channel, actor: actorOf(undefined, undefined, grant) }), args, c),
    );
  },
});

/** A root with no children is a task of its own, not a project. */
async function projects(call: Call): Promise<ProjectsReply> {
  const { items } = await call.read(({ db }) => listItems(db, { parent: null }, { limit: 2000 }));
  const parents = items.filter(({ children, type }) => children > 0 || type === 'project');
  const openFirst = parents.toSorted((a, b) => Number(a.role === 'terminal') - Number(b.role === 'terminal'));
  return { projects: openFirst.slice(0, MOST_PROJECTS).map(({ id, title }) => ({ id, title: clip(title, 60) })) };
}

const digest = shape({ digest: name }, ['digest']);
const reason = text(2000);

export const routes: Route[] = [
  read('/projects', 'The root items that have children', projects),
  {
    ...read('/waiting', 'What waits for a person, what is moving and what is stuck', (call, c) => {
      const root = c.req.query('root');
      return call.read(async (tx) => waitingOf(tx, root ? await findItem(tx.db, root) : undefined));
    }),
    query: { root: { type: 'string' } },
  },
  read(
    '/waiting/:id',
    'An approval or a held cascade, with its digest; runs no check',
    async (call, c) => (await reviewOf(call, idOf(c))).review,
  ),
  verdict('/waiting/:id/approve', 'Approve it as it was shown', digest, (call, args, c) =>
    approveAsShown(call, idOf(c), args.digest),
  ),
  verdict(
    '/waiting/:id/reject',
    'Turn an approval down, or put a held cascade on hold',
    shape({ reason }, ['reason']),
    (call, args, c) => rejectWith(call, idOf(c), args.reason),
  ),
  verdict('/commands/trust', 'Trust the untrusted commands that were shown', digest, async (call, args) => {
    trustCommands(call, args.digest);
    return { trusted: true };
  }),
  verdict(
    '/commands/reject',
    'Leave them untrusted, and record why',
    shape({ digest: name, reason }, ['digest', 'reason']),
    async (call, args) => {
      await rejectCommands(call, args.digest, args.reason);
      return { rejected: true };
    },
  ),
];
