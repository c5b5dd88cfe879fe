import type { Named } from '../../../features/run/outcome.ts';
import { dollars, elapsed, STOPS } from '../../../rules/history/run-wording.ts';
import { type Leftover, type RunRecord, runAgain } from '../../../rules/model/run.ts';
import { oneLine, shellWord } from '../../../rules/text/printable.ts';
import { clip, plural } from '../../../rules/text/text.ts';
import { hasWorkLeft } from '../../../work/standing/run-standing.ts';
import { fold } from '../../terminal/fold.ts';
import { pageWidth, paint } from '../../terminal/terminal.ts';
import { commandDetail, detailLine, heading, itemLine, moreLine } from './item-lines.ts';

const LISTED = 10;
const LONGEST_REASON = 600;
const MARGIN = ' '.repeat(10);

type Command = (...args: string[]) => string;

/** The items that the record only counts. */
export type RunItems = Record<'done' | 'remaining', Named[]>;

function listed<T>(name: string, list: T[], linesOf: (each: T) => string[]): string[] {
  if (list.length === 0) return [];
  return [...heading(name, list.length), ...list.slice(0, LISTED).flatMap(linesOf), ...moreLine(list.length - LISTED)];
}

const namedLines = ({ itemId, title }: Named): string[] => [itemLine(itemId, title)];

/** The count at the end is of tasks, and their parents would crowd them out of a short list. */
function tasksAmong(list: Named[] = []): Named[] {
  const tasks = list.filter(({ isParent }) => !isParent);
  return tasks.length ? tasks : list;
}

const leftoverLines =
  (command: Command) =>
  ({ itemId, title, why, fix, branch }: Leftover): string[] => [
    itemLine(itemId, title),
    ...fold(oneLine(clip(why, LONGEST_REASON)), pageWidth() - 12).map(
      (line, at) => `${MARGIN}${at ? ' ' : '↳'} ${line}`,
    ),
    ...(branch ? [detailLine(`its work is on ${branch}`)] : []),
    ...(fix ? [commandDetail(fix[0] === 'approve' ? 'to decide' : 'to go on', oneLine(command(...fix)))] : []),
  ];

function outcomeLines(record: RunRecord): string[] {
  const { progress, branch, cost, stoppedBy, stopReason } = record;
  const time = elapsed((record.endedAt ?? Date.now()) - record.startedAt);
  const spent = cost === undefined ? 'No cost was reported.' : `It has cost ${dollars(cost)}.`;
  const lines = (text: string): string[] => fold(oneLine(text), pageWidth());
  const done = `${progress.done} of ${plural(progress.total, 'task')} done on ${branch}, after ${time}. ${spent}`;
  const [reason, ...output] = (stopReason ?? '').split('\n');
  const stopped = stoppedBy ? lines(`Stopped by ${STOPS[stoppedBy]}. ${reason}`.trim()) : [];
  return [
    ...lines(done).map((line) => paint('bold', line)),
    ...stopped.map((line) => paint('yellow', line)),
    ...output.map((line) => paint('dim', `  ${oneLine(line)}`)),
  ];
}

/** What a run leaves on the screen. The outcome and the commands come last, where they stay in sight. */
export function runSummary(record: RunRecord, command: Command, items?: RunItems): string[] {
  const isUnfinished = hasWorkLeft(record) || Boolean(items?.remaining.length);
  const next = {
    Report: command('report', ...(record.scope === 'all' ? [] : [record.scope])),
    Merge: record.progress.done > 0 && `git merge ${shellWord(record.branch)}`,
    'Run again': isUnfinished && command(...runAgain(record)),
  };
  return [
    ...listed('Done', tasksAmong(items?.done), namedLines),
    ...listed('Remaining', tasksAmong(items?.remaining), namedLines),
    ...listed('Blocked', record.blocked, leftoverLines(command)),
    ...listed('Waiting for you', record.waiting, leftoverLines(command)),
    '',
    ...outcomeLines(record),
    ...Object.entries(next).flatMap(([name, line]) => (line ? paint('dim', name.padEnd(11)) + oneLine(line) : [])),
  ];
}
