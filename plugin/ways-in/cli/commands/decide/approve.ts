import { oneLine, plain } from '../../../../rules/text/printable.ts';
import { label } from '../../../../rules/text/text.ts';
import type { Call } from '../../../../work/call/call.ts';
import { patchOf } from '../../../../work/changes/sight.ts';
import { approve, nextInRun, otherObstacles, propose } from '../../../../work/moves/decisions.ts';
import { dossierText } from '../../../../work/moves/dossier.ts';
import type { Move } from '../../../../work/moves/move.ts';
import { confirm, paint, print } from '../../../terminal/terminal.ts';
import { asPerson } from '../../frame/as-person.ts';
import type { Run } from '../../frame/command.ts';
import { colouredDiff } from '../../pages/diff.ts';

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

export const run: Run = asPerson('approve', async (call, { args }) => {
  const proposal = await propose(call, args[0] ?? '');
  const { dossier, moves, obstacles } = proposal;
  const change = dossier.sighting?.change;
  // The diff comes first, so that the facts are still on the screen at the question.
  if (change?.files.length) print(`${colouredDiff((await patchOf(call, change)).toString())}\n`);
  print(`${plain(dossierText(dossier))}\n`);
  if (obstacles.length) list('Also in its way:', obstacles);
  if (obstacles.length && moves && dossier.point === 'finish') {
    print('Nothing was approved. Look again once its other gates pass.');
    return 1;
  }
  if (!(await confirm(`Approve its ${dossier.point}${moves ? '' : ' ahead of time'}?`))) {
    print(`Nothing was approved. To tell the agent why: ${call.command('reject', dossier.item.id, '--reason', 'WHY')}`);
    return 1;
  }
  const made = await approve(call, proposal);
  const next = nextInRun(call, dossier.item);
  if (made) report(call, made);
  else if (next) print(`Approved. ${next}`);
  else print('Approved ahead of time. This lapses if its title, description, notes or code change.');
  return 0;
});
