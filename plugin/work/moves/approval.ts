import type { ApprovalPoint } from '../../rules/model/config.ts';
import type { Item } from '../../rules/model/item.ts';
import type { Verdict } from '../../rules/model/state.ts';
import { approvalOf, markApproved, markRejected } from '../../rules/model/state.ts';
import { conflict } from '../../rules/text/fault.ts';
import { label } from '../../rules/text/text.ts';
import { findItem } from '../../store/items/items.ts';
import { updateItem } from '../../store/items/writes.ts';
import type { Call, Tx } from '../call/call.ts';
import { record } from '../call/journal.ts';
import { bindVerdict } from '../changes/verdicts.ts';
import type { Whereabouts } from '../changes/whereabouts.ts';
import { checksOf } from '../checks/runs.ts';
import { policyAt } from '../gates/facts.ts';
import { approvalQuestion } from './approval-question.ts';
import type { Dossier } from './dossier.ts';
import { readDossier } from './dossier.ts';

export async function pointFor(tx: Tx, item: Item): Promise<ApprovalPoint> {
  if (tx.call.loaded.error)
    throw conflict(`The config has an error, so nothing can be approved. ${tx.call.loaded.error}`);
  if (item.role === 'terminal') throw conflict(`${label(item)} is already terminal.`);
  const { approval } = await policyAt(tx, item);
  const starting = item.role === 'queue' && approval.includes('start');
  if (starting && !(approvalOf(item, 'start') && approval.includes('finish'))) return 'start';
  if (approval.includes('finish')) return 'finish';
  throw conflict(`${label(item)} needs no approval now. advance_item moves it.`);
}

export const dossierOf = (call: Call, ref: string, point: ApprovalPoint, judgedIn?: Whereabouts): Promise<Dossier> =>
  call.read(async (tx) => readDossier(tx, await findItem(tx.db, ref), point, judgedIn));

export const verdictOf = ({ actor, db }: Tx, reason?: string): Verdict => ({
  by: actor?.id ?? 'person',
  at: db.now,
  reason,
});

/** Records an approval. Only a caller that has heard from a person may use it. */
export async function grant(tx: Tx, shown: Dossier): Promise<Item> {
  const { point, where } = shown;
  const item = await findItem(tx.db, shown.item.id);
  if (item.role === 'terminal' || (await readDossier(tx, item, point, where)).digest !== shown.digest) {
    throw conflict(`${label(item)} changed while it was being shown, so it was not approved. Look at it again.`);
  }
  if (point === 'finish') await bindVerdict(tx, item, 'approval', where);
  await updateItem(tx.db, item, markApproved(item, point, verdictOf(tx)));
  await record(tx, 'approved', item.id, { point });
  return item;
}

export async function reject(tx: Tx, item: Item, reason: string): Promise<void> {
  const point = await pointFor(tx, item);
  await updateItem(tx.db, item, { awaiting: null, ...markRejected(item, verdictOf(tx, reason)) });
  await record(tx, 'rejected', item.id, { point, reason });
}

/** Asks the person behind the client. The move that needed it is then judged again. */
export async function askApproval(call: Call, id: string, point: ApprovalPoint, where?: Whereabouts): Promise<void> {
  const dossier = await dossierOf(call, id, point, where);
  const { verdict, reason = 'No reason was given.' } = await call.ask(approvalQuestion(dossier));
  const asPerson = (tx: Tx): Tx => ({ ...tx, actor: { id: 'person', kind: 'user' } });
  checksOf(call).forget();
  if (verdict === 'yes') {
    await call.write((tx) => grant(asPerson(tx), dossier));
  } else if (verdict === 'no') {
    await call.write(async (tx) => reject(asPerson(tx), await findItem(tx.db, id), reason));
  }
}
