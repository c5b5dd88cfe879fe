import { commandLine } from '../../project/installation.ts';
import { excerptOf } from '../../rules/output/excerpt.ts';
import type { FollowUp } from '../../work/moves/follow-up.ts';
import { type SeenEvent, waitingTargets } from './cascade/events.ts';
import type { Session } from './cascade/session.ts';
import { nameOf } from './cascade/wording.ts';

type Verdict = NonNullable<Awaited<ReturnType<FollowUp['check']>>>;

/** Shared by a target's failed checks, so that one noisy suite can't push the others out of the answer. */
const OUTPUT_BUDGET = 4000;

function objectionTo({ event, failed }: Verdict, session: Session): string {
  if (event.nextStep)
    return `The ${nameOf(event)} stays in ${event.currentStatus} until its checks are attested. ${event.nextStep}`;
  const share = Math.ceil(OUTPUT_BUDGET / failed.length);
  const findings = failed.map(({ name, status, exitCode, output, log }) => {
    if (status === 'untrusted') return `Check "${name}" was not run: its command is untrusted.`;
    const ending = status === 'timeout' ? 'timed out' : `failed${exitCode ? ` with exit code ${exitCode}` : ''}`;
    const shown = output ? `. From its output:\n${excerptOf(output, share)}` : ', with no output.';
    return `Check "${name}" ${ending}${shown}${log ? `\nAll of it is in ${log}` : ''}`;
  });
  const fix = failed.some(({ status }) => status === 'untrusted')
    ? `Ask the person to run this in a terminal: ${commandLine(session.location, 'trust')}`
    : 'Fix the cause.';
  return [
    `The ${nameOf(event)} stays in ${event.currentStatus}: its checks under ${event.flow} did not pass.`,
    ...findings,
    fix,
    `Then call advance_item on ${event.targetId}, which runs the checks again.`,
  ].join('\n');
}

/** Runs the checks that the events wait on, and objects to each failure. Returns the items that it objected to. */
export async function run(session: Session, events: SeenEvent[]): Promise<string[]> {
  if (!session.isOn('flow-gate')) return [];
  const held: string[] = [];
  for (const targetId of waitingTargets(events)) {
    const verdict = await session.ask((engine) => engine.check(targetId));
    if (verdict?.failed.length) {
      session.objections.push(objectionTo(verdict, session));
      held.push(targetId);
    } else if (verdict?.passed.length) {
      session.remarks.push(`Checks passed for the ${nameOf(verdict.event)}: ${verdict.passed.join(', ')}.`);
    }
  }
  return held;
}
