/** A person excuses one gate, for one item and its present change. */

import type { Unlanded } from '../../rules/gates/landed.ts';
import type { FileChange } from '../../rules/model/change.ts';
import { differingPaths } from '../../rules/model/change.ts';
import type { KeptFinding } from '../../rules/model/changed-tests.ts';
import type { Item } from '../../rules/model/item.ts';
import { unlessEmpty } from '../../rules/model/lists.ts';
import { markWaived, testFindingsOf } from '../../rules/model/state.ts';
import { conflict, invalid } from '../../rules/text/fault.ts';
import { didYouMean } from '../../rules/text/nearest.ts';
import { clip, label, some } from '../../rules/text/text.ts';
import { findItem } from '../../store/items/items.ts';
import { updateItem } from '../../store/items/writes.ts';
import type { Call, Tx } from '../call/call.ts';
import { requirePerson, requireSoundConfig } from '../call/call.ts';
import { record } from '../call/journal.ts';
import { changeAt, keepAs } from '../changes/change.ts';
import { forgetFiles } from '../changes/sight.ts';
import { bindVerdict } from '../changes/verdicts.ts';
import type { Whereabouts } from '../changes/whereabouts.ts';
import { gather, whereaboutsOf } from '../gates/facts.ts';
import { keepAnswers } from '../tests/baselines.ts';
import { verdictOf } from './approval.ts';

export interface Waiver {
  item: Item;
  gate: string;
  where: Whereabouts;
  /** The files that a check's waiver holds for. */
  files?: FileChange[];
  findings?: KeptFinding[];
  /** For `landed`: the done items whose work is then taken to be there. */
  excused: Pick<Unlanded, 'itemId' | 'title'>[];
}

async function waiverFor(tx: Tx, ref: string, gate: string): Promise<Waiver> {
  requireSoundConfig(tx, 'A waiver');
  const item = await findItem(tx.db, ref);
  const isDone = item.outcome === 'done';
  const facts = await gather(tx, item, { trigger: item.role === 'queue' && !item.children ? 'start' : 'complete' });
  const names = facts.policy.checks.map(({ name }) => name);
  if (names.includes(gate)) {
    if (item.role === 'terminal') throw conflict(`${label(item)} is already terminal.`);
    const where = await whereaboutsOf(tx, item);
    return { item, gate, where, files: (await changeAt(tx, item, where)).change?.files, excused: [] };
  }
  if (gate === 'changed-tests') {
    const findings = testFindingsOf(item).filter(({ answer }) => !answer);
    if (facts.tests?.pending.length)
      throw conflict(
        `The files of ${label(item)} have changed since its tests were looked at. Have the agent try its move again first.`,
      );
    if (findings.length === 0) throw conflict(`${label(item)} has no finding about its tests to waive.`);
    const where = await whereaboutsOf(tx, item);
    return { item, gate, where, files: (await changeAt(tx, item, where)).change?.files, excused: [], findings };
  }
  if (gate !== 'landed') {
    const known = [...names, 'landed', 'changed-tests'];
    throw invalid(
      `${label(item)} has no gate "${clip(gate, 60)}" to waive.${didYouMean(gate, known)} Give one of: ${some(known, 20)}.`,
    );
  }
  const excused = isDone ? [{ itemId: item.id, title: item.title }] : (facts.landing?.unlanded ?? []);
  if (excused.length === 0) throw conflict(`${label(item)} waits for no work to land, so there is nothing to waive.`);
  return { item, gate, where: { workdir: '', unbound: '' }, excused };
}

/** What a person is shown before they waive. */
export const proposeWaiver = (call: Call, ref: string, gate: string): Promise<Waiver> =>
  call.read((tx) => waiverFor(tx, ref, gate));

export async function waive(call: Call, shown: Waiver, reason: string): Promise<void> {
  requirePerson(call);
  forgetFiles(call);
  await call.write(async (tx) => {
    const { item, gate, where, files, excused, findings } = await waiverFor(tx, shown.item.id, shown.gate);
    const ids = excused.map(({ itemId }) => itemId);
    if (
      differingPaths(shown.files ?? [], files ?? []).length ||
      ids.join() !== shown.excused.map(({ itemId }) => itemId).join()
    )
      throw conflict(`${label(item)} changed while it was being shown, so nothing was waived. Look at it again.`);
    if (ids.length === 0 && !findings) await bindVerdict(tx, item, `waiver:check:${gate}`, where);
    for (const id of ids) await keepAs(tx, item, `waiver:landed:${id}`, '');
    await updateItem(
      tx.db,
      item,
      markWaived(findings ? await keepAnswers(tx, item, item, where, 'waive') : item, gate),
    );
    await record(tx, 'waived', item.id, { gate, by: verdictOf(tx).by, reason, items: unlessEmpty(ids) });
  });
}
