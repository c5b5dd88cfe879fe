import { TRIGGERS } from '../rules/policy/route.ts';
import { Fault, invalid } from '../rules/text/fault.ts';
import { LIMITS } from '../rules/text/limits.ts';
import type { Tx } from '../work/call/call.ts';
import type { Transition } from '../work/moves/move.ts';
import { batch, commitArg, list, name, needed, oneOf, shape, text } from './frame/args.ts';
import { actingAs, actorArg, actorEcho } from './frame/identity.ts';
import { defineTool } from './frame/tool.ts';
import { type MoveResult, tryMove } from './views/moves.ts';

export const TRANSITION = {
  itemId: name,
  trigger: oneOf(TRIGGERS),
  summary: text(LIMITS.summary),
  credentialRefs: list(text(128), 8),
  workdir: text(4096),
  commit: commitArg,
};

function replyOf(results: MoveResult[]) {
  const succeeded = results.filter(({ applied }) => applied).length;
  const requested = results.filter(({ finishRequested }) => finishRequested).length;
  const failed = results.length - succeeded - requested;
  return { results, summary: { total: results.length, succeeded, failed, requested: requested || undefined } };
}

async function advance(tx: Tx, transition: Transition & { itemId: string }): Promise<MoveResult> {
  const result = await tryMove(tx, transition.itemId, transition);
  const { summary, trigger } = transition;
  return result.applied
    ? { ...result, summary, ...(!tx.call.caller.runAgent && actorEcho(tx.actor)) }
    : { ...result, trigger };
}

export const advanceItem = defineTool({
  name: 'advance_item',
  description:
    'Move an item, or many in transitions. start: one step along queue, work, review, terminal. complete: straight to terminal. Runs its checks; a refusal lists all that is missing. workdir: your git worktree. commit: the hash CI attested.',
  effect: 'writes',
  args: { ...TRANSITION, transitions: batch(shape({ ...TRANSITION, actor: actorArg }, ['itemId', 'trigger'])) },
  async run(call, { transitions, ...single }) {
    const { workdir, commit, ...ownFields } = single;
    if (transitions && Object.keys(ownFields).length)
      throw invalid('Give transitions, or one itemId and trigger, not both.');
    const alone = () => ({
      ...single,
      itemId: needed(single.itemId, 'itemId (or transitions)'),
      trigger: needed(single.trigger, 'trigger'),
      actor: undefined,
    });
    const entries = transitions ? needed(transitions, 'At least one transition') : [alone()];
    let reply = replyOf([]);
    for (const [at, entry] of entries.entries()) {
      const { results } = reply;
      if (entry instanceof Fault) reply = replyOf([...results, { applied: false, error: entry.message }]);
      else
        reply = await call.write(
          async (tx) => replyOf([...results, await advance(actingAs(tx, entry.actor), { workdir, commit, ...entry })]),
          // Stored with the last move, so that a crash can't leave a requestId with its move and no reply.
          { replies: at === entries.length - 1 },
        );
    }
    return reply;
  },
});
