import { TASKORCH } from '../../../../project/installation.ts';
import { withPlanId } from '../../../../rules/plans/plan-id.ts';
import { findItem } from '../../../../store/items/items.ts';
import { paint, print, printJson } from '../../../terminal/terminal.ts';
import type { Run } from '../../frame/command.ts';
import { limitOf, readProject } from '../../frame/reading.ts';
import { detailLine } from '../../pages/item-lines.ts';
import { readyItems, readyLines } from '../../pages/ready.ts';

export const run: Run = async ({ args: [ref], flags }) => {
  const limit = limitOf(flags, 5);
  const found = await readProject(async (tx) =>
    readyItems(tx, ref === undefined ? undefined : await findItem(tx.db, ref), limit + 1),
  );
  const [recommendations, more] = [found.slice(0, limit), found.length > limit];
  if (flags.json) {
    printJson({ recommendations, more });
    return 0;
  }
  for (const ready of recommendations) {
    print(readyLines(ready).join('\n'));
    if (ready.parent) print(detailLine(`in ${ready.parent.id} ${withPlanId(ready.parent)}`));
  }
  if (found.length === 0) print(`Nothing can be started now. ${TASKORCH} status shows why.`);
  if (more) print(paint('dim', '\nMore can be started: raise --limit to see them.'));
  return 0;
};
