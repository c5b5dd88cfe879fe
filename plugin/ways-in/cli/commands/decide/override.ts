import { oneLine } from '../../../../rules/text/printable.ts';
import { label } from '../../../../rules/text/text.ts';
import { pinnedGates } from '../../../../work/call/start-gates.ts';
import { permit, reasonFrom, wantedChange } from '../../../../work/moves/decisions.ts';
import { refusedForWaivable } from '../../../../work/moves/unexcused.ts';
import { freeFromPin } from '../../../../work/moves/unpin.ts';
import { confirm, print } from '../../../terminal/terminal.ts';
import { asPerson } from '../../frame/as-person.ts';
import type { Run } from '../../frame/command.ts';

export const run: Run = asPerson('override', async (call, { args, flags }) => {
  const reason = reasonFrom(flags.reason);
  const { item, change } = await wantedChange(call, args[0] ?? '');
  const name = oneLine(label(item));
  const waivable = await call.read((tx) => refusedForWaivable(tx, item));
  if (waivable.length) {
    const commands = waivable.map(
      (gate) => `    ${oneLine(call.command('waive', item.id, gate, '--reason', 'WHY'))}\n`,
    );
    print(
      `The last move of ${name} was refused for: ${oneLine(waivable.join(', '))}. An override excuses no check, unlanded work or changed test. To excuse that, run:\n${commands.join('')}`,
    );
  }
  const pinned = await call.read((tx) => pinnedGates(tx, item));
  if (pinned.length) {
    print(
      `${name} keeps gates that the config no longer has:\n${pinned.map((gate) => `    ${oneLine(gate)}\n`).join('')}`,
    );
    if (await confirm('Let it go on without them?')) {
      await freeFromPin(call, item.id, pinned, reason);
      print('It is now under the config as it stands, and this is recorded.');
      return 0;
    }
  }
  if (change) print(`A change to ${name} was refused, as\n    ${oneLine(change)}\n`);
  else
    print(`No change to ${name} has been refused. This allows the next one that gets round a gate, whatever it is.\n`);
  if (!(await confirm('Allow it once?'))) {
    print('Nothing was allowed.');
    return 1;
  }
  await permit(call, item.id, change, reason);
  print(
    `Allowed once, and recorded. The agent can now make ${change ? 'that' : 'one such'} change. This finishes nothing, and excuses no check.`,
  );
  return 0;
});
