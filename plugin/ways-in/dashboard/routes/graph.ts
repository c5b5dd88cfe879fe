import { SCOPES } from '../../../rules/model/grant.ts';
import { findItem } from '../../../store/items/items.ts';
import { Call } from '../../../work/call/call.ts';
import { API, type Route } from '../../http/exchange.ts';
import { graphOf } from '../graph.ts';

export type { GraphLink, GraphNode, GraphReply, Named } from '../graph.ts';

export const routes: Route[] = [
  {
    method: 'GET',
    path: `${API}/dashboard/graph`,
    summary: "The links between a parent's children, with batches and the critical path",
    access: SCOPES,
    query: { parent: { type: 'string' }, q: { type: 'string' }, finished: { type: 'boolean' } },
    async handle(c) {
      const { parent, q = '', finished } = c.req.query();
      const call = await Call.begin(c.var.workspace, c.var.channel);
      const shown = { words: q, finished: finished === 'true' };
      return c.json(
        await call.read(async ({ db }) => graphOf(db, parent ? await findItem(db, parent) : undefined, shown)),
      );
    },
  },
];
