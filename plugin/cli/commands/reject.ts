import { label } from '../../core/text.ts';
import { turnDown } from '../../work/decisions.ts';
import { asPerson } from '../as-person.ts';
import type { Run } from '../command.ts';
import { oneLine, print } from '../terminal.ts';

export const run: Run = (invocation) =>
  asPerson('reject', invocation, async (call) => {
    const item = await turnDown(call, invocation.args[0] ?? '', invocation.flags.reason);
    print(`Rejected ${oneLine(label(item))}. The agent gets your reason when it next tries the move.`);
    return 0;
  });
