import { plural } from '../../../../rules/text/text.ts';
import { refill } from '../../../../work/gates/budget.ts';
import { print } from '../../../terminal/terminal.ts';
import { asPerson } from '../../frame/as-person.ts';
import type { Run } from '../../frame/command.ts';

export const run: Run = asPerson('refill', async (call) => {
  const { starts, used } = await refill(call);
  print(`The budget is back at ${plural(starts, 'start')}; ${used} had been used.`);
  return 0;
});
