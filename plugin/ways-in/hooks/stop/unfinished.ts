/** The truth about an item that an agent leaves open. */

import { TASKORCH } from '../../../project/installation.ts';
import type { CheckResult } from '../../../rules/gates/checks.ts';
import { present } from '../../../rules/gates/gate.ts';
import type { Item } from '../../../rules/model/item.ts';
import { runHoldOf } from '../../../rules/model/state.ts';
import { awaitsClosing, hasPendingCascade } from '../../../rules/moves/cascade.ts';
import { hindrances } from '../../../rules/moves/explain.ts';
import { evidenceOf } from '../../../store/history/evidence.ts';
import { itemById } from '../../../store/items/items.ts';
import type { Call, Tx } from '../../../work/call/call.ts';
import { orFailure, snapshotOf } from '../../../work/changes/sight.ts';
import { checksOf } from '../../../work/checks/runs.ts';
import type { Gathered } from '../../../work/gates/facts.ts';
import { ahead, outlook } from '../../../work/standing/outlook.ts';
import type { Stopper } from './stopper.ts';

/** `unrun`: not on the files as they are. */
type Seen = Pick<CheckResult, 'name' | 'output'> & { status: CheckResult['status'] | 'unrun'; failedBefore?: boolean };

export interface Unfinished {
  item: Item;
  /** "not verified: test failed" */
  truth: string;
  /** On the files as they are. */
  failed: Seen[];
  /** The agent could take it further. Otherwise it is on hold, or the next step is another's. */
  isItsTurn: boolean;
  /** All that makes this the same state as at an earlier stop. */
  state: unknown[];
}

const WORDS: Record<Seen['status'], string> = {
  passed: 'passed',
  failed: 'failed',
  timeout: 'timed out',
  untrusted: `is untrusted (${TASKORCH} trust)`,
  unattested: 'is unattested',
  unrun: 'has not run on these files',
};

const hasFailed = ({ status }: Seen): boolean => status === 'failed' || status === 'timeout';

async function treeOf(tx: Tx, { where, job }: Gathered): Promise<string | undefined> {
  if (!where || where.astray || where.unbound !== undefined || job.attested || job.checks.length === 0)
    return undefined;
  const snapshot = await orFailure(() => snapshotOf(tx, where.workdir));
  return snapshot && 'tree' in snapshot ? snapshot.tree : undefined;
}

async function checksSeen(tx: Tx, { item, job, checks, lastRuns }: Gathered, tree?: string): Promise<Seen[]> {
  const runs = await evidenceOf(tx.db, item.id);
  return job.checks.map(({ name, run: command }): Seen => {
    const known = checks.get(name);
    if (known) return known;
    if (lastRuns?.get(name)?.status === 'untrusted') return { name, status: 'untrusted', output: '' };
    const run = runs.find((one) => one.name === name && one.command === command);
    // Outside git nothing shows that the files are still the ones that passed.
    const stands = tree ? run?.snapshot === tree : run?.status !== 'passed' && !lastRuns?.get(name)?.stale;
    return run && stands ? run : { name, status: 'unrun', output: '', failedBefore: run && hasFailed(run) };
  });
}

function isItsTurn({ config }: Tx, item: Item, { agent, isWaiting }: Stopper, failing: boolean): boolean {
  if (item.role === 'blocked' || item.awaiting || item.openChildren > 0 || isWaiting || runHoldOf(item)) return false;
  // A builder has done its part once the item is in review.
  if (item.role === 'review') return !agent;
  return item.children === 0 || failing || (hasPendingCascade(config, item) && !awaitsClosing(config, item));
}

async function look(tx: Tx, id: string, stopper: Stopper) {
  const item = await itemById(tx.db, id);
  const view = await outlook(tx, item);
  const { facts } = view;
  const tree = await treeOf(tx, facts);
  const seen = item.openChildren > 0 ? [] : await checksSeen(tx, facts, tree);
  const failed = seen.filter(hasFailed);
  const lacking = seen.filter(({ status }) => status !== 'passed');
  const causes = hindrances(item, { ...ahead(view).obstacles, checks: undefined }).map(({ text }) => text);
  const reasons = present([
    ...lacking.map(
      ({ name, status, failedBefore }) => `${name} ${failedBefore ? 'failed when it last ran' : WORDS[status]}`,
    ),
    lacking.length === 0 && item.role !== 'blocked' && `still in ${item.role}`,
    // A count of open tasks would make each turn of a long feature look like news.
    ...(item.openChildren > 0 && item.role !== 'blocked' ? ['it has open tasks'] : causes),
  ]);
  const truth = `not ${lacking.length ? 'verified' : 'finished'}: ${reasons.join('; ')}`;
  const unfinished: Unfinished = {
    item,
    truth,
    failed,
    isItsTurn: isItsTurn(tx, item, stopper, failed.length > 0),
    state: [id, item.roleChangedAt, failed.length ? [tree, failed.map(({ name }) => name)] : truth],
  };
  // A failure on these very files needs no second run. A pass is reused by the rules for that.
  const checks = facts.job.checks.filter(({ name }) => !tree || !failed.some((one) => one.name === name));
  const canRun = facts.where && !facts.where.astray && !facts.job.attested && !facts.configError;
  return { unfinished, job: canRun && checks.length ? { ...facts.job, checks } : undefined };
}

/** Checks are run only for an agent that says it is done: any other stop must cost nothing. */
export async function unfinishedOf(call: Call, { id }: Item, stopper: Stopper): Promise<Unfinished> {
  const { unfinished, job } = await call.read((tx) => look(tx, id, stopper));
  if (!job || stopper.ending !== 'claim' || !unfinished.isItsTurn) return unfinished;
  await checksOf(call).run(job);
  await call.write((tx) => checksOf(call).attach(tx, job));
  return (await call.read((tx) => look(tx, id, stopper))).unfinished;
}
