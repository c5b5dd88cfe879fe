import type { DryRun } from '../../../features/run/dry-run.ts';
import { oneLine } from '../../../rules/text/printable.ts';
import { plural } from '../../../rules/text/text.ts';
import { fold } from '../../terminal/fold.ts';
import { pageWidth, paint } from '../../terminal/terminal.ts';
import { detailLine, heading, itemLine } from './item-lines.ts';

export function dryRunPage({ branch, batches, commands, waiting, remaining, warnings }: DryRun): string[] {
  const command = (name: string, line: string | undefined): string[] =>
    line ? [`  ${name.padEnd(6)} ${oneLine(line)}`] : [];
  return [
    paint('bold', `A run would merge its work onto ${branch}. Nothing was changed.`),
    ...warnings.flatMap((warning) => fold(oneLine(warning), pageWidth()).map((line) => paint('yellow', line))),
    ...(batches.length ? [] : ['Nothing can be started.']),
    ...batches.flatMap((batch, at) => [
      '',
      paint('bold', `Batch ${at + 1}`),
      ...batch.flatMap(({ itemId, title, needs }) => [
        itemLine(itemId, title),
        ...(needs.length ? [detailLine(needs.join(', '))] : []),
      ]),
    ]),
    ...(waiting.length ? heading('Waiting for you', waiting.length) : []),
    ...waiting.flatMap(({ itemId, title, why }) => [itemLine(itemId, title), detailLine(why)]),
    ...(remaining.length ? ['', `${plural(remaining.length, 'more item')} would be left for a later run.`] : []),
    '',
    paint('bold', 'Commands'),
    ...command('setup', commands.setup),
    ...command('agent', commands.agent),
    ...commands.checks.flatMap((check) => command('check', check)),
  ];
}
