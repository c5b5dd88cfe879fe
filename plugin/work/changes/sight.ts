/** What one call has learnt from git. No write transaction waits for git: it pauses, and finds the answer on its next try. */

import { withoutOldMarks } from '../../git/change.ts';
import { diffOf } from '../../git/diff.ts';
import { absences, holdsCommit } from '../../git/landing.ts';
import { GitFailure } from '../../git/objects.ts';
import { takeSnapshot } from '../../git/snapshot.ts';
import { checkoutOf } from '../../project/locate.ts';
import type { Change, Snapshot } from '../../rules/model/change.ts';
import { digestOf } from '../../rules/text/digest.ts';
import { conflict } from '../../rules/text/fault.ts';
import type { Call, Tx } from '../call/call.ts';
import { Pause, perCall } from '../call/call.ts';
import { apartFromMarks, plansOf } from './plan-marks.ts';

const answersOf = perCall(() => new Map<string, { value?: unknown; failure?: GitFailure }>());

/** `question` must hold all that the answer depends on, and nothing that differs from one try to the next. */
export async function askGit<T>(tx: Tx, question: unknown[], find: () => Promise<T>): Promise<T> {
  const [answers, key] = [answersOf(tx.call), digestOf(question)];
  if (!answers.has(key)) {
    // A pause is served after this transaction has ended.
    await plansOf(tx.call, tx.db);
    const learn = async () =>
      answers.set(key, await orFailure(async () => ({ value: await apartFromMarks(tx.call, find) })));
    if (tx.db.unrecorded) throw new Pause(learn);
    await learn();
  }
  const { value, failure } = answers.get(key) ?? {};
  if (failure) throw failure;
  return value as T;
}

export const orFailure = <T>(work: () => Promise<T>): Promise<T | { failure: GitFailure }> =>
  work().catch((error: unknown) => {
    if (error instanceof GitFailure) return { failure: error };
    throw error;
  });

export const snapshotOf = (tx: Tx, workdir: string): Promise<Snapshot | undefined> =>
  askGit(tx, ['snapshot', workdir], () => takeSnapshot(workdir));

/** After a wait for a person, the files may be others. */
export const forgetFiles = (call: Call): void => answersOf(call).clear();

/** Looks again, outside any transaction. The rest of the call judges these files. Undefined where git can't say. */
export async function freshSnapshot(call: Call, workdir: string): Promise<Snapshot | undefined> {
  const answer = await orFailure(async () => ({ value: await apartFromMarks(call, () => takeSnapshot(workdir)) }));
  answersOf(call).set(digestOf(['snapshot', workdir]), answer);
  return 'value' in answer ? answer.value : undefined;
}

/** A snapshot without its time, which is no part of a question. */
export const filesOf = ({ workdir, tree, head, branch }: Snapshot): unknown[] => [workdir, tree, head, branch];

/** For use within `askGit`. */
export async function asMeasuredNow(changes: Change[], { workdir }: Snapshot): Promise<Change[]> {
  const renewed: Change[] = [];
  for (const change of changes) renewed.push(await withoutOldMarks(change, workdir));
  return renewed;
}

export const absencesIn = (tx: Tx, here: Snapshot, changes: Change[], later: Change[] = []) =>
  askGit(tx, ['absences', filesOf(here), changes, later], async () =>
    absences(here, await asMeasuredNow(changes, here), await asMeasuredNow(later, here)),
  );

export const hasCommit = (tx: Tx, here: Snapshot, commit: string): Promise<boolean> =>
  askGit(tx, ['commit', filesOf(here), commit], () => holdsCommit(here, commit));

/** A change as a patch, or why git can't show it. The project's own checkout is asked if the item's is gone. */
export async function patchOf(call: Call, { files, workdir }: Change, options?: { binary: boolean }): Promise<Buffer> {
  const { location } = call.workspace;
  const patch = await orFailure(() => diffOf(checkoutOf(location, workdir) || location.root, files, options));
  if ('failure' in patch) throw conflict(`Git could not show the change: ${patch.failure.message}`);
  return patch;
}
