import { Call } from '../../../work/call/call.ts';
import { type Answer, type Payload, textOf } from '../frame/host.ts';
import { businessOf } from './business.ts';
import { stopperOf } from './stopper.ts';

/** Most stops concern no item. For those, the gates and git are never loaded. */
export async function answerStop({ workspace }: Call, payload: Payload, ticked: string[]): Promise<Answer | undefined> {
  const stopper = stopperOf(payload);
  if (!stopper) return undefined;
  const business = await (await workspace.store()).read((db) => businessOf(db, stopper, ticked));
  if (business.open.length + business.done.length === 0) return undefined;
  // With the agent's folder, checks run where its own move would run them.
  const call = await Call.begin(workspace, { actor: { id: 'stop-gate', kind: 'external' }, cwd: textOf(payload.cwd) });
  return (await import('./verdict.ts')).verdictOn(call, stopper, business);
}
