import { TICKED } from '../../../features/tracking/claims.ts';
import { verifyCommand } from '../../../features/tracking/remedies.ts';
import { TASKORCH } from '../../../project/installation.ts';
import type { ChecklistLine } from '../../../rules/gates/gate.ts';
import { present } from '../../../rules/gates/gate.ts';
import type { Entry } from '../../../rules/history/entry.ts';
import { wordingOf } from '../../../rules/history/wording.ts';
import { asText } from '../../../rules/model/freeform.ts';
import type { Item, Note } from '../../../rules/model/item.ts';
import { isOverridden, lostGatesOf, rejectionOf } from '../../../rules/model/state.ts';
import { excerptOf } from '../../../rules/output/excerpt.ts';
import { titleInPlan, withPlanId } from '../../../rules/plans/plan-id.ts';
import { oneLine, plain } from '../../../rules/text/printable.ts';
import { isoTime } from '../../../rules/text/text.ts';
import type { Evidence } from '../../../store/history/evidence.ts';
import { caveatsOf } from '../../../work/standing/caveats.ts';
import { type Place, placeWords } from '../../../work/standing/done-work.ts';
import { stateOf, type Tree } from '../../../work/standing/tree.ts';
import { fold } from '../../terminal/fold.ts';
import { table } from '../../terminal/table.ts';
import { pageWidth, paint } from '../../terminal/terminal.ts';
import { heading, itemLine, STATES } from './item-lines.ts';
import { transcriptLine } from './transcripts.ts';
import { treeLines } from './tree-lines.ts';

const OUTPUT = 1000;

export interface ItemPage {
  item: Item;
  ancestors: Item[];
  tree: Tree;
  claimedBy?: string;
  place?: Place;
  /** Where its line in a tracked plan disagrees with it. */
  planLine?: string;
  gates: ChecklistLine[];
  obstacles: string[];
  links: { relation: string; itemId: string; title: string; planId?: string; state: string }[];
  notes: Note[];
  evidence: Evidence[];
  /** The latest, oldest first. */
  runSteps: (Entry<'run'> & { transcriptFile?: string })[];
}

/** Behind a rule, so that users' text can't pass for a line of ours. */
const quoted = (text: string): string[] =>
  plain(text)
    .trimEnd()
    .split('\n')
    .flatMap((line) => fold(line, pageWidth() - 2))
    .map((line) => `${paint('dim', '│')} ${line}`.trimEnd());

const wrapped = (text: string, margin = ''): string[] =>
  fold(oneLine(text), pageWidth() - Math.max(2, margin.length)).map((line, at) =>
    at ? ' '.repeat(Math.max(2, margin.length)) + line : (margin && paint('dim', margin)) + line,
  );

const section = (title: string, lines: string[]): string[] => (lines.length ? [...heading(title), ...lines] : []);

const localTime = (at: number): string =>
  isoTime(at - new Date(at).getTimezoneOffset() * 60_000)
    .slice(0, 16)
    .replace('T', ' ');

function factLines({ item, ancestors, claimedBy, tree, place, planLine }: ItemPage): string[] {
  const state = stateOf(item);
  const progress = item.children > 0 && tree.progress;
  const facts = {
    Status: item.statusLabel !== state && item.statusLabel,
    Work: place && `done, ${placeWords(place)}`,
    'Plan line': planLine,
    Progress: progress && `${progress.done} of ${progress.total} done`,
    Under: ancestors.map((above) => `${above.id} ${titleInPlan(above)}`).join(' › '),
    Type: item.type,
    Priority: item.priority,
    Complexity: item.complexity,
    Tags: item.tags.join(', '),
    Traits: item.traits.join(', '),
    'Claimed by': claimedBy,
    Rejected: rejectionOf(item)?.reason,
    Overridden: isOverridden(item) && `${TASKORCH} log ${item.id} says which gate`,
    Caveats: caveatsOf(item).join('; '),
    'Lost gates': lostGatesOf(item)?.join(', '),
    Created: localTime(item.createdAt),
    Changed: item.modifiedAt !== item.createdAt && localTime(item.modifiedAt),
  };
  return [
    ...wrapped(titleInPlan(item), `${item.id}    `).map((line) => paint('bold', line)),
    paint('dim', 'State'.padEnd(12)) + paint(STATES[state], state),
    ...Object.entries(facts).flatMap(([name, value]) => (value ? wrapped(String(value), name.padEnd(12)) : [])),
    ...(planLine?.startsWith(TICKED) ? [paint('dim', 'To verify'.padEnd(12)) + verifyCommand([item.id])] : []),
  ];
}

function runLines({
  name,
  status,
  exitCode,
  command,
  commit,
  snapshot,
  branch,
  at,
  durationMs,
  output,
  flaky,
}: Evidence): string[] {
  const verdict = status === 'failed' ? `failed (exit ${exitCode})` : flaky ? `${status} (flaky)` : status;
  const files = commit ? `at ${commit.slice(0, 8)}` : snapshot && 'on uncommitted files';
  const when = present([localTime(at), `${(durationMs / 1000).toFixed(1)} s`, files ?? '', branch ?? '']).join(', ');
  const tail = status === 'passed' ? '' : excerptOf(output.trimEnd(), OUTPUT);
  return [
    ...wrapped(`${name}: ${verdict}, ${when}`).map((line) =>
      paint(status !== 'passed' ? 'red' : flaky ? 'yellow' : 'green', line),
    ),
    ...quoted(`$ ${command}\n${tail}`),
  ];
}

const stepLines = (step: ItemPage['runSteps'][number]): string[] => [
  ...wrapped(wordingOf(step).headline, `${localTime(step.at)}  `),
  ...(step.transcriptFile ? [paint('dim', `  ${transcriptLine(step.transcriptFile)}`)] : []),
];

export function itemPageLines(page: ItemPage): string[] {
  const { item, tree, gates, obstacles, links, notes, evidence } = page;
  const texts = {
    Description: item.description,
    Summary: item.summary,
    Metadata: asText(item.metadata),
    Properties: asText(item.properties),
  };
  const gateRows = gates.map(({ kind, name, before, state, detail }) => [
    kind === 'note' || kind === 'check' ? `${kind} ${name}` : name,
    before === 'terminal' ? 'done' : before,
    detail ? `${state}: ${detail}` : state,
  ]);
  return [
    ...factLines(page),
    ...Object.entries(texts).flatMap(([title, text]) => section(title, text ? quoted(text) : [])),
    ...section('Children', item.children ? treeLines(tree, tree.branches.length <= 40).lines : []),
    ...section(
      'Links',
      links.map((link) => itemLine(`${link.relation.padEnd(10)}  ${link.itemId}`, withPlanId(link), link.state)),
    ),
    ...notes.flatMap(({ key, role, author, body }) => [
      '',
      ...wrapped(`Note ${key} (${role}${author ? `, by ${author.id}` : ''})`).map((line) => paint('bold', line)),
      ...quoted(body),
    ]),
    ...section('Gates', gates.length ? table(['Gate', 'Before', 'State'], gateRows, pageWidth()) : []),
    ...section('Evidence', evidence.flatMap(runLines)),
    ...section('Run', page.runSteps.flatMap(stepLines)),
    ...section(
      'In the way',
      obstacles.flatMap((text) => wrapped(text, '- ')),
    ),
  ];
}
