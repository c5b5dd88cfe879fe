/** A review, an approval and a waiver count only for the change that they judged. */

import { withoutOldMarks } from '../../git/change.ts';
import { type Change, differingPaths } from '../../rules/model/change.ts';
import type { Item } from '../../rules/model/item.ts';
import { unlessEmpty } from '../../rules/model/lists.ts';
import { approvalOf, roundOf, submittedCommit, waivedGates } from '../../rules/model/state.ts';
import type { NoteFacts } from '../../rules/policy/notes.ts';
import { isVerdict } from '../../rules/policy/verdict.ts';
import type { KeptChange, Purpose } from '../../store/history/changes.ts';
import { changesOf, isSharedFolder } from '../../store/history/changes.ts';
import type { Tx } from '../call/call.ts';
import { changeAt, keepAs } from './change.ts';
import { plansOf } from './plan-marks.ts';
import { isShownHere } from './remote.ts';
import { askGit, orFailure } from './sight.ts';
import type { Whereabouts } from './whereabouts.ts';
import { GIT_FAILED } from './whereabouts.ts';
export interface Lapses {
  lapsedNotes?: Map<string, string[]>;
  lapsedApproval?: string[];
  waived?: string[];
}

/** Records what a verdict that is given now is about. */
export async function bindVerdict(tx: Tx, item: Item, purpose: Purpose, where: Whereabouts): Promise<void> {
  const commit = submittedCommit(item);
  // A folder that has the commit is the one that will be checked, with whatever is edited in it meanwhile.
  const isHere = !commit || (await isShownHere(tx, item, where, { commit }));
  const { change } = isHere ? await changeAt(tx, item, where) : {};
  await keepAs(tx, item, purpose, where.workdir, change && (where.astray ? { ...change, files: [] } : change));
}

/** The verdict may be older than the tracking of a plan that it saw ticked. */
async function asJudged(tx: Tx, judged: Change, { workdir }: Whereabouts): Promise<Change> {
  if ((await plansOf(tx.call, tx.db)).length === 0) return judged;
  const renewed = await orFailure(() => askGit(tx, ['judged', judged], () => withoutOldMarks(judged, workdir)));
  return 'failure' in renewed ? judged : renewed;
}

async function changedSince(
  tx: Tx,
  item: Item,
  where: Whereabouts,
  { change: judged, at }: KeptChange,
): Promise<string[] | undefined> {
  if (!judged || where.astray) return undefined;
  const { change, unbound } = await changeAt(tx, item, where);
  if (!change) return unbound.startsWith(GIT_FAILED) ? [`files that can't be named (${unbound})`] : undefined;
  const { files } = await asJudged(tx, judged, where);
  const paths = differingPaths(files, change.files);
  const known = new Set(files.map(({ path }) => path));
  const mayBeOthers = paths.some((path) => !known.has(path)) && (await isSharedFolder(tx.db, item, where.workdir, at));
  return unlessEmpty(mayBeOthers ? paths.filter((path) => known.has(path)) : paths);
}

export async function lapsesOf(tx: Tx, { item, policy, notes }: NoteFacts, where: Whereabouts): Promise<Lapses> {
  const verdicts = notes.filter(({ key }) => policy.notes.some((rule) => rule.key === key && isVerdict(rule)));
  const isApproved = approvalOf(item, 'finish') && policy.approval.includes('finish');
  if (!verdicts.length && !isApproved && !waivedGates(item).length) return {};
  const kept = await changesOf(tx.db, item.id);
  const keptAs = (purpose: Purpose) => kept.find((one) => one.purpose === purpose);
  const changed = async (judged?: KeptChange) => judged && changedSince(tx, item, where, judged);
  const lapses = { lapsedNotes: new Map<string, string[]>(), waived: [] as string[] };
  for (const { id } of verdicts) {
    const paths = await changed(keptAs(`note:${id}`));
    if (paths) lapses.lapsedNotes.set(id, paths);
  }
  for (const { name } of policy.checks) {
    const waiver = keptAs(`waiver:check:${name}`);
    if (waiver?.round === roundOf(item) && !(await changed(waiver))) lapses.waived.push(name);
  }
  return { ...lapses, lapsedApproval: isApproved ? await changed(keptAs('approval')) : undefined };
}
