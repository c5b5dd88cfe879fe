import { dollars, elapsed, STOPS } from '../../../rules/history/run-wording.ts';
import type { Leftover, RunRecord } from '../../../rules/model/run.ts';
import { oneLine, shellWord } from '../../../rules/text/printable.ts';
import { clip, plural } from '../../../rules/text/text.ts';
import { fold } from '../../terminal/fold.ts';
import { pageWidth, paint } from '../../terminal/terminal.ts';
import { detailLine, heading, itemLine } from './item-lines.ts';

type Command = (...args: string[]) => string;

export function runSummary(record: RunRecord, command: Command): string[] {
  const { done, total } = record.progress;
  const leftovers = (name: string, list: Leftover[]): string[] =>
    list.length
      ? [
          ...heading(name, list.length),
          ...list.flatMap(({ itemId, title, why, fix }) => [
            itemLine(itemId, title),
            detailLine(clip(why, 600)),
            ...(fix ? [detailLine(command(...fix))] : []),
          ]),
        ]
      : [];
  const cost = record.cost === undefined ? '' : `, ${dollars(record.cost)}`;
  const time = elapsed((record.endedAt ?? Date.now()) - record.startedAt);
  return [
    paint('bold', `${done} of ${plural(total, 'task')} done on ${oneLine(record.branch)} (${time}${cost})`),
    ...(record.stoppedBy
      ? fold(oneLine(`Stopped by ${STOPS[record.stoppedBy]}. ${record.stopReason ?? ''}`), pageWidth())
      : []),
    ...leftovers('Blocked', record.blocked),
    ...leftovers('Waiting for you', record.waiting),
    `git merge ${shellWord(record.branch)}`,
  ];
}
