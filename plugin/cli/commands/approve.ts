import { label } from '../../core/text.ts';
import { dossierText } from '../../work/approval.ts';
import type { Call } from '../../work/call.ts';
import { approve, otherObstacles, propose } from '../../work/decisions.ts';
import type { Move } from '../../work/move.ts';
import { asPerson } from '../as-person.ts';
import type { Run } from '../command.ts';
import { confirm, oneLine, paint, plain, print } from '../terminal.ts';

function list(heading: string, obstacles: string[]): void {
  print(paint('yellow', heading));
  for (const obstacle of obstacles) print(`    ${oneLine(obstacle)}`);
}

function report(call: Call, { facts, decision, effects }: Move): void {
  if (!effects) {
    list('Approved, but it has not moved:', otherObstacles(call, facts, decision));
    return;
  }
  print(`Approved. ${oneLine(label(facts.item))} is ${decision.to === 'terminal' ? 'done' : `in ${decision.to}`}.`);
  for (const { targetId, targetName, applied, suggestedStatus, waitingOn, reason } of effects.events) {
    const gates = Object.entries(waitingOn ?? {}).flatMap(([gate, held]) => (held ? gate : []));
    const waits = gates.length ? `it waits on ${gates.join(', ')}` : reason;
    const outcome = applied ? `moved to ${suggestedStatus}` : `has not moved: ${waits}`;
    print(oneLine(`${label({ id: targetId, title: targetName })} ${outcome}.`));
  }
  if (effects.freed.length) print(`No longer blocked: ${effects.freed.join(', ')}.`);
}

export const run: Run = (invocation) =>
  asPerson('approve', invocation, async (call) => {
    const proposal = await propose(call, invocation.args[0] ?? '');
    const { dossier, moves, obstacles } = proposal;
    print(`${plain(dossierText(dossier))}\n`);
    if (obstacles.length) list('Also in its way:', obstacles);
    if (obstacles.length && moves && dossier.point === 'finish') {
      print('Nothing was approved. Look again once its other gates pass.');
      return 1;
    }
    if (!(await confirm(`Approve its ${dossier.point}${moves ? '' : ' ahead of time'}?`))) {
      print(
        `Nothing was approved. To tell the agent why: ${call.command('reject', dossier.item.id, '--reason', 'WHY')}`,
      );
      return 1;
    }
    const made = await approve(call, proposal);
    if (made) report(call, made);
    else print('Approved ahead of time. This lapses if its title, description or notes change.');
    return 0;
  });
