/** All that is found out before anything is changed, or any agent is paid. */

import { join, relative } from 'node:path';
import { isTrusted } from '../../../checks/trust.ts';
import { askIfAny, checkoutOf, isAncestor, resolveName } from '../../../git/repository.ts';
import { isOwnFile } from '../../../git/run-git.ts';
import { readWorkingTree, uncommittedIn } from '../../../git/working-tree.ts';
import { requireCommitter, tipOf } from '../../../git/worktrees/branches.ts';
import type { Check } from '../../../rules/model/config.ts';
import type { Item } from '../../../rules/model/item.ts';
import { ancestorIds } from '../../../rules/model/item.ts';
import type { RunRecord } from '../../../rules/model/run.ts';
import { conflict, Fault, invalid } from '../../../rules/text/fault.ts';
import { plural, some } from '../../../rules/text/text.ts';
import { trackedPlanPaths, trackedPlans } from '../../../store/project/tracked-plans.ts';
import type { Call, Tx } from '../../../work/call/call.ts';
import { isAttested } from '../../../work/changes/workdir.ts';
import { policyAt } from '../../../work/gates/facts.ts';
import { keepInStep } from '../../tracking/keep-in-step.ts';
import { plansFound } from '../../tracking/track.ts';
import { type Agent, chooseAgent } from '../agents/choose.ts';
import type { RunOptions } from '../sitting/options.ts';
import { counts, itemsIn, type Scope, scopeFor } from '../sitting/scope.ts';

export interface Preflight extends Scope {
  agent: Agent;
  head: string;
  /** The branch that the person has checked out. */
  headBranch?: string;
  /** What is left to do, parents first. */
  open: Item[];
  /** The checks that this work must pass, each with one item that has it. */
  checks: { check: Check; item: Item }[];
  warnings: string[];
  /** Why the run can't start until a person has trusted commands. */
  untrusted?: string;
}

/** These hold for a run whether or not they are committed. */
const READ_FROM_CHECKOUT = /(^|\/)(\.taskorchestrator\/|\.worktreeinclude$)/;

async function requireRepository(call: Call): Promise<string> {
  const { git, root } = call.workspace.location;
  if (!git) throw conflict('A run needs a git repository, for its branch and worktrees. Run git init, and commit.');
  const [head] = await Promise.all([resolveName(checkoutOf(root), 'HEAD'), requireCommitter(root)]);
  if (!head)
    throw conflict('A run starts from the last commit, and this repository has none. Commit your files first.');
  return head;
}

async function checksFor(tx: Tx, open: Item[]): Promise<Pick<Preflight, 'checks' | 'warnings'>> {
  const checks = new Map<string, Preflight['checks'][number]>();
  const checked = new Set<string>();
  for (const item of open) {
    const policy = await policyAt(tx, item);
    for (const check of [...policy.checks, ...policy.deferredChecks]) {
      if (!checks.has(check.name)) checks.set(check.name, { check, item });
      checked.add(item.id);
    }
  }
  const bare = open.filter((item) => !item.children && ![...ancestorIds(item), item.id].some((id) => checked.has(id)));
  const which = checks.size ? `${plural(bare.length, 'task')} (${some(bare.map(({ id }) => id))})` : 'this work';
  const warning = `NO CHECK VERIFIES ${which}: whatever an agent changes will be merged as done. Add a check to the config; ${tx.call.command('init')} writes one.`;
  return { checks: [...checks.values()], warnings: bare.length ? [warning] : [] };
}

async function leftOut(call: Call, head: string): Promise<{ warnings: string[]; headBranch?: string }> {
  const { root } = call.workspace.location;
  const checkout = checkoutOf(root);
  const working = await readWorkingTree(checkout);
  const files = (await uncommittedIn(checkout, working)).filter(
    (file) => !isOwnFile(file) && !READ_FROM_CHECKOUT.test(file),
  );
  const warnings = files.length ? [`Uncommitted changes are left out of the run: ${some(files)}.`] : [];
  for (const path of new Set((await call.read(({ db }) => trackedPlans(db))).map((plan) => plan.path))) {
    const fromTop = relative(checkout.top, join(root, path)).replaceAll('\\', '/');
    const isCommitted = await askIfAny(checkout, ['rev-parse', '-q', '--verify', `${head}:${fromTop}`]);
    if (!isCommitted && files.includes(fromTop))
      warnings.push(`The plan ${path} is not committed. Its tasks are run, but no box is ticked on the run's branch.`);
    else if (files.includes(fromTop))
      warnings.push(
        `The plan ${path} has uncommitted edits. Tasks that they add are run, but have no box on the run's branch.`,
      );
  }
  return { warnings, headBranch: working.branch };
}

/** With nothing to do, a new plan is most likely what the person meant to run. */
async function untrackedPlans(call: Call): Promise<string[]> {
  const tracked = await call.read(({ db }) => trackedPlanPaths(db));
  const paths = plansFound(call.workspace.location.root).filter((path) => !tracked.includes(path));
  const advice = `To run a new plan, track it first: ${call.command('import', '--track')}`;
  return paths.length ? [`Not tracked, and so not run: ${some(paths)}. ${advice}`] : [];
}

export async function preflight(call: Call, options: RunOptions): Promise<Preflight> {
  const { location } = call.workspace;
  if (call.caller.runAgent) throw conflict("A run's agent can't start another run.");
  if (isAttested(call)) throw conflict('A run needs to run checks here. Unset TASKORCH_ATTESTED.');
  if (call.loaded.error) throw new Fault('CONFIG_ERROR', `The config has an error. ${call.loaded.error}`);
  const agent = await chooseAgent(call, options);
  if (options.maxCost !== undefined && !agent.reportsCost)
    throw invalid(`--max-cost can't hold, as ${agent.name} reports no cost. Use --max-items or --max-minutes.`);
  const head = await requireRepository(call);
  await keepInStep(call);
  const isUnmerged = async ({ branch }: RunRecord): Promise<boolean> => {
    const tip = await tipOf(location.root, branch);
    return tip !== undefined && !(await isAncestor(checkoutOf(location.root), tip, head));
  };
  const found = await call.read(async (tx) => {
    const scope = await scopeFor(tx, options.ref, isUnmerged);
    const open = (await itemsIn(tx, scope)).filter((item) => item.role !== 'terminal' && counts(tx, item));
    return { ...scope, open, ...(await checksFor(tx, open)) };
  });
  const { worktreeSetup } = call.loaded.config;
  const commands = [...found.checks.map(({ check }) => check), worktreeSetup];
  const names = commands.flatMap((command) => (command && !isTrusted(location, command) ? command.name : []));
  const untrusted =
    names.length && found.open.length
      ? `The config's commands are not trusted yet: ${some(names)}. To read and allow them, run: ${call.command('trust')}`
      : undefined;
  const { warnings, headBranch } = await leftOut(call, head);
  const told = found.open.length ? [...found.warnings, ...warnings] : await untrackedPlans(call);
  return { ...found, agent, head, headBranch, untrusted, warnings: told };
}
