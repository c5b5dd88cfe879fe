import { oneLine } from '../../../../rules/text/printable.ts';
import { label } from '../../../../rules/text/text.ts';
import { turnDown } from '../../../../work/moves/decisions.ts';
import { print } from '../../../terminal/terminal.ts';
import { asPerson } from '../../frame/as-person.ts';
import type { Run } from '../../frame/command.ts';

export const run: Run = asPerson('reject', async (call, { args, flags }) => {
  const item = await turnDown(call, args[0] ?? '', flags.reason);
  print(`Rejected ${oneLine(label(item))}. The agent gets your reason when it next tries the move.`);
  return 0;
});
