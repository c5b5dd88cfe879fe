import { onTestFinished } from 'vitest';
import { locate } from '../../plugin/project/locate.ts';
import { holdForRun } from '../../plugin/rules/model/state.ts';
import { itemById } from '../../plugin/store/items/items.ts';
import { updateItem } from '../../plugin/store/items/writes.ts';
import { Call } from '../../plugin/work/call/call.ts';
import { Workspace } from '../../plugin/work/call/workspace.ts';
import { claim } from '../../plugin/work/claims/claims.ts';
import { move } from '../../plugin/work/moves/move.ts';
import { taskorchInTerminal } from '../support/cli.ts';
import { connect, serve } from '../support/server.ts';
import { addWorktree } from '../support/worktrees.ts';

export const CONFIG = `
checks: { test: 'test ! -e broken || { echo the total is wrong; exit 1; }' }
work_item_schemas:
  task: { checks: [test] }
  planned: { notes: [{ key: plan, role: queue, required: true }] }
  summed: { summary: { minLength: 10 } }
  reviewed: { notes: [{ key: verdict, role: review, required: true, independent: true }] }
  signed: { approval: finish }
`;

/** A project in which the test plays the runner, through the same store and gates. */
export async function projectWithRun(options = {}) {
  const s = await serve(CONFIG, options);
  const { project } = s;
  const workspace = new Workspace(() => locate({ cwd: project.dir, env: project.env }));
  onTestFinished(() => workspace.close());
  const asRunner = async (work, id = 'runner') =>
    (await Call.begin(workspace, { merges: true, actor: { id } })).write(work);
  const runnerMoves = (id, trigger, workdir = undefined) =>
    asRunner(async (tx) => move(tx, await itemById(tx.db, id), { trigger, workdir }));
  const hold = (id) =>
    asRunner(async ({ db }) => {
      const item = await itemById(db, id);
      const fork = project.git('rev-parse', 'HEAD');
      const run = { scope: 'all', branch: `item-${id}`, target: 'taskorch/all', fork, attempts: 0, idleAttempts: 0 };
      await updateItem(db, item, holdForRun(item, run));
    });

  /** Holds an item, gives it a worktree and, unless it is to be planned first, starts it there. */
  async function takeUp(id, { start = true } = {}) {
    await hold(id);
    const tree = addWorktree(project, `item-${id}`);
    if (start) await runnerMoves(id, 'start', tree.dir);
    const envOf = (role = 'work', actor = `${role}-1`) => ({
      TASKORCH_TRUST: '1',
      TASKORCH_RUN_ACTOR: actor,
      TASKORCH_ITEM_ID: id,
      TASKORCH_ITEM_ROLE: role,
    });
    async function agent(role = 'work', more = {}) {
      const env = envOf(role);
      await asRunner(async (tx) => {
        const item = await itemById(tx.db, id);
        await updateItem(tx.db, item, { claimedBy: null, claimedAt: null, claimExpiresAt: null });
        await claim(tx, item, env.TASKORCH_RUN_ACTOR, 900);
      });
      return connect(project, { cwd: tree.dir, env, ...more });
    }
    return { tree, envOf, agent };
  }

  const person = (args, answers = [], env = {}) =>
    taskorchInTerminal(project, args, answers, { env: { TASKORCH_TRUST: '1', ...env } });
  return { ...s, asRunner, runnerMoves, hold, takeUp, person, role: async (id) => (await s.get(id)).role };
}
