import { invalid } from '../../../rules/text/fault.ts';
import { planDocuments } from '../../../store/project/plan-documents.ts';
import { oneOf } from '../../../tools/frame/args.ts';
import { planView } from '../../../tools/manage-plan-documents.ts';
import { findPlan, stashPlan } from '../../../work/items/plans.ts';
import type { Route } from '../exchange.ts';
import { restated } from './reply.ts';
import { rootOf } from './root-config.ts';
import { paramOf, textBody, v3Route, write } from './route.ts';

const PATH = '/roots/:id/plans/:slug';

export const PLAN_ROUTES: Route[] = [
  v3Route('GET', '/roots/:id/plans', "A root's plans by slug, without their text", {
    query: { status: oneOf(['pending', 'adopted']) },
    run: (call, { c, query: { status } }) =>
      call.read(async (tx) => {
        const { id } = await rootOf(tx, c);
        const plans = (await planDocuments(tx.db, id)).filter((plan) => !status || plan.status === status);
        return { body: { rootId: id, plans: plans.sort((a, b) => (a.slug < b.slug ? -1 : 1)).map(planView) } };
      }),
  }),
  v3Route('GET', PATH, 'One plan in full', {
    run: (call, { c }) =>
      call.read(async (tx) => {
        const plan = await findPlan(tx.db, paramOf(c, 'slug'), [(await rootOf(tx, c)).id]);
        return { body: { ...planView(plan), body: plan.body } };
      }),
  }),
  v3Route('PUT', PATH, 'Stash a plan, or replace one that is still pending', {
    ...textBody('text/markdown', 'text/plain'),
    run: (call, { c, fields: { body } }) =>
      write(call, async (tx) => {
        if (!body.trim()) throw invalid('The plan is blank. Send its Markdown as the body.');
        const draft = { rootId: (await rootOf(tx, c)).id, slug: paramOf(c, 'slug'), body };
        return {
          body: planView(await stashPlan(tx, draft).catch(restated('CONFLICT_ERROR', 409, 'adopted_conflict'))),
        };
      }),
  }),
];
