import { findingLine } from '../../../../rules/model/changed-tests.ts';
import { oneLine } from '../../../../rules/text/printable.ts';
import { label } from '../../../../rules/text/text.ts';
import { reasonFrom } from '../../../../work/moves/decisions.ts';
import { proposeWaiver, waive } from '../../../../work/moves/waive.ts';
import { confirm, print } from '../../../terminal/terminal.ts';
import { asPerson } from '../../frame/as-person.ts';
import type { Run } from '../../frame/command.ts';

export const run: Run = asPerson('waive', async (call, { args: [ref = '', gate = ''], flags }) => {
  const reason = reasonFrom(flags.reason);
  const waiver = await proposeWaiver(call, ref, gate);
  const { item, files, excused, findings } = waiver;
  const name = oneLine(label(item));
  if (findings) {
    print(
      [
        `${name} will need no answer for these, while the files stay as they are:`,
        ...findings.map((finding) => `    ${oneLine(findingLine(finding))}`),
      ].join('\n'),
    );
  } else if (excused.length) {
    const what =
      item.outcome === 'done'
        ? 'Every tree will be taken to hold the work of'
        : `${name} will go on without the work of`;
    print([what, ...excused.map(({ itemId: id, title }) => `    ${oneLine(label({ id, title }))}`)].join('\n'));
  } else {
    print(
      `${name} will finish whatever its check ${oneLine(gate)} says${files ? ', for as long as its change is this one:' : '.'}`,
    );
    if (files) print(files.map(({ path }) => `    ${oneLine(path)}`).join('\n') || '    No file is changed.');
  }
  if (!(await confirm('\nWaive it? The item is marked as waived for good.'))) {
    print('Nothing was waived.');
    return 1;
  }
  await waive(call, waiver, reason);
  print('Waived, and recorded. Its other gates still hold.');
  return 0;
});
