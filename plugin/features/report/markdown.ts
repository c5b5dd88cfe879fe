/** A report as the body of a pull request. */

import { present } from '../../rules/gates/gate.ts';
import { groupBy } from '../../rules/model/lists.ts';
import { withPlanId } from '../../rules/plans/plan-id.ts';
import { capitalised, clip, plural, some } from '../../rules/text/text.ts';
import { inert } from './inert.ts';
import { CAVEATS, type Caveat, type Effort, type Pass, type Report, type ReportedItem } from './shape.ts';

/** GitHub's limit for a body. */
export const LONGEST_BODY = 65_536;
/** Of a kind of caveat that gives only names. */
const NAMED = 10;
const IN_A_CELL = 6;

const said = (text: string, most = 100): string => inert(clip(text, most));
/** Bare, so that GitHub links it. An imported store may hold anything here. */
const short = (id: string): string => inert(id.slice(0, 8));
const named = (id: string, title: string): string => `\`${id}\` ${said(title)}`;

function duration(ms: number): string {
  const [seconds, minutes] = [Math.round(ms / 1000), Math.round(ms / 60_000)];
  if (seconds < 120) return `${seconds} s`;
  return minutes < 120 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

const effort = ({ attempts, durationMs, cost }: Effort): string =>
  present([
    attempts !== undefined && plural(attempts, 'attempt'),
    durationMs !== undefined && duration(durationMs),
    cost !== undefined && `\\$${cost.toFixed(2)}`,
  ]).join(', ');

function opening(report: Report): string[] {
  const { itemId, title, progress, complete, verified, branch, commit, run } = report;
  const count = `${progress.done} of ${plural(progress.total, 'task')} done`;
  const claim = verified
    ? `${count} and verified`
    : complete
      ? `${count}, but not all verified`
      : `Not finished: ${count}`;
  const facts = present([
    `**${progress.total + progress.cancelled ? claim : 'There are no tasks'}${progress.cancelled ? `, and ${progress.cancelled} cancelled` : ''}.**`,
    commit && `${branch ? `Branch ${said(branch)}, at` : 'At'} ${short(commit)}.`,
    run && `Agent: ${present([said(run.agent, 40), effort(report)]).join(', ')}.`,
  ]);
  return [`# ${said(title, 200)}${itemId ? ` (\`${itemId}\`)` : ''}`, facts.join(' ')];
}

const caveatLine = ({ itemId, title = '', text, reason }: Caveat): string =>
  present([itemId && named(itemId, title), text && said(text, 1000), reason && said(reason, 300)]).join(': ');

/** The lines of as many of `all` as fit in `room`. The rest are never worded, which keeps a large report quick. */
function linesWithin<T>(all: T[], line: (one: T) => string, room: number): string[] {
  const lines: string[] = [];
  let left = room;
  for (const one of all) {
    const text = line(one);
    left -= text.length + 1;
    if (left < 0) break;
    lines.push(text);
  }
  return lines;
}

/** Every kind keeps its heading and its count, however few of its rows there is room for. */
function caveatSection(caveats: Caveat[], room: number): (most: number) => string[] {
  const kinds = [...groupBy(caveats, ({ kind }) => kind).values()].map((all) => {
    // The table of tasks tells as much of these.
    const isPlain = all[0]?.kind === 'open' || all.every(({ text, reason }) => !text && !reason);
    const shown = isPlain ? all.toSorted((a, b) => Number(!a.reason) - Number(!b.reason)).slice(0, NAMED) : all;
    const rows = linesWithin(shown, caveatLine, room);
    return { heading: all[0] && CAVEATS[all[0].kind].heading, count: all.length, rows };
  });
  return (most) => {
    const bullets = kinds.map(({ heading, count, rows }) => {
      const head = `- **${heading}${count > 1 || most === 0 ? ` (${count})` : ''}`;
      if (most === 0 || rows.length === 0) return `${head}**`;
      if (count === 1) return `${head}:** ${rows[0]}`;
      const kept = rows.slice(0, most);
      return [`${head}**`, ...kept, ...(count > kept.length ? [`and ${count - kept.length} more`] : [])].join('\n  - ');
    });
    return bullets.length ? ['## Read first', bullets.join('\n')] : [];
  };
}

function passes(checks: Pass[]): string {
  const place = ({ commit, snapshot, attestedBy }: Pass): string =>
    (commit ? ` on ${short(commit)}` : snapshot ? ` on snapshot ${short(snapshot)}` : '') +
    (attestedBy ? `, attested by ${said(attestedBy, 40)}` : '');
  return [...groupBy(checks, place)]
    .map(([on, same]) => same.map(({ name }) => said(name, 40)).join(', ') + on)
    .join('; ');
}

const verdicts = ({ reviews, approvals }: ReportedItem): string =>
  some(
    [
      ...approvals.map(({ point, by }) => `${point} approved by ${said(by, 40)}`),
      ...reviews.map(
        ({ key, by, verdict }) =>
          `${said(key, 40)}${verdict ? `: ${capitalised(verdict)}` : ''}${by ? ` by ${said(by, 40)}` : ''}`,
      ),
    ],
    IN_A_CELL,
  );

const COLUMNS: [heading: string, cell: (item: ReportedItem) => string][] = [
  [
    'Task',
    ({ id, title, planId, isParent }) => named(id, withPlanId({ title, planId })) + (isParent ? ' (parent)' : ''),
  ],
  ['Status', ({ status }) => status],
  ['Commit', ({ commits }) => some(commits.map(short), IN_A_CELL)],
  ['Checks passed', ({ checks }) => passes(checks)],
  ['Reviews and approvals', verdicts],
  ['Agents', effort],
];

/** As many rows as fit in `room`. A column that is empty throughout is left out. */
function taskSection(items: ReportedItem[], room: number): string[] {
  if (items.length === 0) return [];
  const columns = COLUMNS.filter(([, cell]) => items.some(cell));
  const line = (cells: string[]): string => `| ${cells.join(' | ')} |`;
  const lines = [line(columns.map(([heading]) => heading)), line(columns.map(() => '---'))];
  const row = (item: ReportedItem): string => line(columns.map(([, cell]) => cell(item)));
  lines.push(...linesWithin(items, row, room - lines.join('\n').length));
  const omitted = items.length + 2 - lines.length;
  const notice =
    omitted > 0 && `${omitted} of ${plural(items.length, 'row')} did not fit. The report's \`--json\` has them all.`;
  return present(['## Tasks', omitted < items.length && lines.join('\n'), notice]);
}

/** Room for the heading of the tasks, and for the notice that rows were left out. */
const RESERVE = 120;

/** At most `limit` characters, if that is 4,000 or more. The tasks' rows are cut first, and then the longest lists of caveats. */
export function reportMarkdown(report: Report, limit = LONGEST_BODY): string {
  const caveats = caveatSection(report.caveats, limit);
  const headWith = (most: number): string => [...opening(report), ...caveats(most)].join('\n\n');
  let most = report.caveats.length;
  while (most > 0 && headWith(most).length > limit - RESERVE) most = Math.floor(most * 0.8);
  const head = headWith(most);
  return [head, ...taskSection(report.items, limit - RESERVE - head.length)].join('\n\n');
}
