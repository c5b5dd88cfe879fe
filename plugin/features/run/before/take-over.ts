/** Becoming a run's owner, and clearing up after the runners before. */

import { hostname } from 'node:os';
import { ask, checkoutOf, isAncestor } from '../../../git/repository.ts';
import { dropBranch, makeBranch, moveBranch, requireMovable, tipOf } from '../../../git/worktrees/branches.ts';
import { removeWorktree, worktreesOf } from '../../../git/worktrees/worktree.ts';
import { ancestorIds } from '../../../rules/model/item.ts';
import type { RunRecord } from '../../../rules/model/run.ts';
import { mergedInto, runHoldOf } from '../../../rules/model/state.ts';
import { conflict } from '../../../rules/text/fault.ts';
import { itemsAnywhere, itemsUnderClaim } from '../../../store/items/items.ts';
import { runRecords, saveRunRecord } from '../../../store/project/runs.ts';
import type { Tx } from '../../../work/call/call.ts';
import { record as recordEntry } from '../../../work/call/journal.ts';
import { giveUp } from '../../../work/claims/claims.ts';
import { isLive, startOfProcess } from '../../../work/standing/runs.ts';
import { type AgentHandle, endStrays } from '../agents/run-agent.ts';
import { ALL, itemBranch, itemsIn } from '../sitting/scope.ts';
import { actorPrefix, type Sitting } from '../sitting/sitting.ts';

const RUNNERS_CLAIM = /^run-[0-9a-f]{8}-/;

async function overlap({ db }: Tx, one: string, other: string): Promise<boolean> {
  if (one === other || one === ALL || other === ALL) return true;
  const tops = await itemsAnywhere(db, [one, other]);
  return tops.some((top) => ancestorIds(top).some((id) => id === one || id === other));
}

/** In one transaction, so that of two runners that start together only one goes on. */
async function becomeOwner(tx: Tx, { record, token }: Sitting): Promise<RunRecord | undefined> {
  const { db } = tx;
  const records = await runRecords(db);
  const live = records.filter((other) => other.owner?.token !== token && isLive(other, Date.now()));
  for (const { scope, branch, owner } of live)
    if (await overlap(tx, scope, record.scope))
      throw conflict(
        `A run is already working on these items, onto ${branch} (process ${owner?.pid} on ${owner?.host}). Wait for it, or stop it.`,
      );
  const isAlive = (holder: string) => live.some(({ owner }) => holder.startsWith(actorPrefix(owner?.token ?? '')));
  for (const item of await itemsUnderClaim(db))
    if (item.claimedBy && RUNNERS_CLAIM.test(item.claimedBy) && !isAlive(item.claimedBy))
      await giveUp(tx, item, item.claimedBy);
  const earlier = records.find(({ scope }) => scope === record.scope);
  const { pid } = process;
  record.owner = { token, pid, host: hostname(), startedAt: startOfProcess(pid), seenAt: Date.now() };
  if (earlier) {
    const { base, baseBranch, cost, tip } = earlier;
    Object.assign(record, { base, baseBranch, cost, tip });
  }
  await saveRunRecord(db, record);
  return earlier;
}

export async function takeOver(sitting: Sitting): Promise<void> {
  const call = await sitting.call();
  const earlier = await call.write((tx) => becomeOwner(tx, sitting));
  if (earlier?.owner) sitting.say('info', 'The last runner did not end in order. Its work is taken up where it was.');
  for (const item of await call.read((tx) => itemsIn(tx, sitting.record))) {
    const handle = runHoldOf(item)?.agent;
    if (handle) await endStrays(handle as AgentHandle);
  }
}

/** An agent may have moved the branch under a runner that did not live to see it. */
export async function recoverBranch(sitting: Sitting): Promise<void> {
  const { record, branch } = sitting;
  if (!record.tip) return;
  const call = await sitting.call();
  await branch.recover((await call.read((tx) => itemsIn(tx, record))).flatMap((item) => runHoldOf(item) ?? []));
  await call.write(({ db }) => saveRunRecord(db, record));
}

/** The run's branch is resumed, moved up to HEAD once that holds it, or made anew. */
export async function openBranch(sitting: Sitting, head: string, headBranch: string | undefined): Promise<void> {
  const { record, location } = sitting;
  const { branch, scope, agent } = record;
  const tip = await tipOf(location.root, branch);
  const isBehind = tip !== undefined && tip !== head && (await isAncestor(checkoutOf(location.root), tip, head));
  await requireMovable(location.root, branch);
  if (!tip) await makeBranch(location.root, branch, head);
  else if (isBehind) await moveBranch(location.root, branch, tip, head);
  const isAtHead = !tip || isBehind || tip === head;
  if (isAtHead) Object.assign(record, { base: head, baseBranch: headBranch });
  const step = { step: 'started', branch, agent, base: record.base } as const;
  await sitting.branch.secure();
  await (await sitting.call()).write(async (tx) => {
    await saveRunRecord(tx.db, record);
    await recordEntry(tx, 'run', scope === ALL ? null : scope, step);
  });
  sitting.say('info', `${isAtHead ? 'Working on' : 'Going on with'} the branch ${branch}.`);
}

/** Removes the worktrees of closed items, and the branches of those that were merged. Unmerged work keeps its branch. */
export async function sweep(sitting: Sitting): Promise<void> {
  const { location, record } = sitting;
  const prefix = itemBranch(record.scope, '');
  const listing = ['for-each-ref', '--format=%(refname:lstrip=2)', `refs/heads/${prefix}*`];
  const branched = (await ask(checkoutOf(location.root), listing))
    .split('\n')
    .filter(Boolean)
    .map((name) => name.slice(prefix.length));
  const withWorktree = worktreesOf(location).flatMap(({ itemId, branch = prefix }) =>
    branch.startsWith(prefix) ? itemId : [],
  );
  const ids = [...new Set([...branched, ...withWorktree])];
  for (const item of await (await sitting.call()).read(({ db }) => itemsAnywhere(db, ids))) {
    if (item.role !== 'terminal' && item.deletedAt === null) continue;
    const { kept } = withWorktree.includes(item.id) ? await removeWorktree(location, item.id) : {};
    if (kept) sitting.warnOnce(kept);
    if (branched.includes(item.id) && mergedInto(item)) await dropBranch(location.root, prefix + item.id);
  }
}
