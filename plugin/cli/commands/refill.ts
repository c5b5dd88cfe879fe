import { plural } from '../../core/text.ts';
import { refill } from '../../work/decisions.ts';
import { asPerson } from '../as-person.ts';
import type { Run } from '../command.ts';
import { print } from '../terminal.ts';

export const run: Run = (invocation) =>
  asPerson('refill', invocation, async (call) => {
    const { starts, used } = await refill(call);
    print(`The budget is back at ${plural(starts, 'start')}; ${used} had been used.`);
    return 0;
  });
