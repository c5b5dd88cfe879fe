import { type Freeform, hasReached, type Item } from '../../../rules/model/item.ts';
import type { Progress } from '../../../rules/model/progress.ts';
import { isoTime } from '../../../rules/text/text.ts';
import type { PageFacts } from '../../../store/transfer/page-facts.ts';
import { outline, progressOf, type Topic } from './outline.ts';
import { fenced, literal, prose } from './text.ts';

export const PROGRESS_PAGE = 'progress.md';
export const ITEMS_FOLDER = 'items';

const BAR_CELLS = 10;
/** Renderers stop nesting lists at some depth, and drop the rest. */
const DEEPEST_INDENT = 8;

/** Named by id alone, so that a new title breaks no link and no title reaches the file system. */
const fileOf = ({ id }: Item): string => `${id.replace(/[^0-9a-z-]/g, (char) => `_${char.charCodeAt(0)}_`)}.md`;

const link = ({ item }: Topic, from = ''): string => `[${literal(item.title)}](${from}${fileOf(item)})`;
const list = (lines: string[]): string => lines.map((line) => `- ${line}`).join('\n');
const section = (title: string, body: string): string => body && `## ${title}\n\n${body}`;
const page = (parts: string[]): string => `${parts.filter(Boolean).join('\n\n')}\n`;
const minute = (time: number): string => `${isoTime(time).slice(0, 16).replace('T', ' ')} UTC`;

const data = (value: Freeform | null): string =>
  value ? fenced(typeof value === 'string' ? value : JSON.stringify(value, null, 2)) : '';

function bar({ done, total }: Progress): string {
  const full = total ? Math.floor((done / total) * BAR_CELLS) : 0;
  return `${'█'.repeat(full)}${'░'.repeat(BAR_CELLS - full)} ${done} of ${total} done`;
}

function standing(item: Item): string {
  if (item.role === 'terminal') return item.outcome ?? 'reference';
  return item.awaiting ? `${item.role}, waiting for approval` : item.role;
}

function row(topic: Topic, from = ''): string {
  const box = topic.item.role === 'terminal' ? '[x]' : '[ ]';
  const progress = topic.children.length ? ` · ${bar(topic.progress)}` : '';
  return `${box} ${link(topic, from)} · ${standing(topic.item)}${progress}`;
}

function whyBlocked({ item, waitsFor }: Topic, from: string): string {
  if (item.role === 'terminal') return '';
  const unmet = waitsFor.filter(({ topic, unblockAt }) => !hasReached(topic.item, unblockAt));
  return [
    item.role === 'blocked' && 'is on hold',
    unmet.length > 0 && `waits for ${unmet.map(({ topic }) => link(topic, from)).join(', ')}`,
  ]
    .filter(Boolean)
    .join(' and ');
}

function progressPage(topics: Topic[]): string {
  if (topics.length === 0) return page(['# Progress', 'There are no items yet.']);
  const from = `${ITEMS_FOLDER}/`;
  const those = (test: (item: Item) => boolean): string =>
    list(topics.filter(({ item }) => test(item)).map((topic) => `${link(topic, from)} · ${standing(topic.item)}`));
  const blocked = topics.flatMap((topic) => {
    const why = whyBlocked(topic, from);
    return why ? [`${link(topic, from)} ${why}`] : [];
  });
  const tree = topics.map((topic) => `${'  '.repeat(Math.min(topic.item.depth, DEEPEST_INDENT))}- ${row(topic, from)}`);
  const awaiting = those((item) => item.awaiting !== null && item.role !== 'terminal');
  const active = those((item) => ['work', 'review'].includes(item.role) && item.openChildren === 0);
  return page([
    '# Progress',
    bar(progressOf(topics)),
    section('Waiting for approval', awaiting),
    section('In progress', active),
    section('Blocked', list(blocked)),
    section('All items', tree.join('\n')),
  ]);
}

function fields({ item, children, progress }: Topic): string {
  const values = {
    Id: item.id,
    Status: standing(item) + (item.statusLabel && item.statusLabel !== standing(item) ? ` (${item.statusLabel})` : ''),
    Progress: children.length ? bar(progress) : '',
    Priority: item.priority,
    Complexity: item.complexity,
    Type: item.type,
    Tags: item.tags.join(', '),
    Traits: item.traits.join(', '),
    Created: minute(item.createdAt),
    Changed: minute(item.modifiedAt),
  };
  return list(Object.entries(values).flatMap(([name, value]) => (value ? [`${name}: ${literal(`${value}`)}`] : [])));
}

function itemPage(topic: Topic): string {
  const { item } = topic;
  const trail: string[] = [];
  for (let above = topic.parent; above; above = above.parent) trail.unshift(link(above));
  const rows = (topics: Topic[]): string => list(topics.map((other) => row(other)));
  const waits = topic.waitsFor.map(
    ({ topic, unblockAt }) => row(topic) + (unblockAt && unblockAt !== 'terminal' ? ` · until ${unblockAt}` : ''),
  );
  const notes = topic.notes.map(({ key, role, body }) => `### ${literal(key)} (${role})\n\n${prose(body)}`);
  const checks = topic.checks.map(
    ({ name, command, status, at }) => `**${status}** ${literal(name)} · ${literal(command)} · ${minute(at)}`,
  );
  return page([
    `# ${literal(item.title)}`,
    [`[Progress](../${PROGRESS_PAGE})`, ...trail].join(' › '),
    fields(topic),
    section('Summary', item.summary && prose(item.summary)),
    section('Description', item.description ? prose(item.description) : ''),
    section('Children', rows(topic.children)),
    section('Depends on', list(waits)),
    section('Blocks', rows(topic.blocks)),
    section('Related', rows(topic.related)),
    section('Notes', notes.join('\n\n')),
    section('Checks', list(checks)),
    section('Metadata', data(item.metadata)),
    section('Properties', data(item.properties)),
  ]);
}

/** Each page's text by its path. Nothing in them depends on the clock, so they change only with the project. */
export function pagesOf(facts: PageFacts): Map<string, string> {
  const topics = outline(facts);
  const pages = new Map(topics.map((topic) => [`${ITEMS_FOLDER}/${fileOf(topic.item)}`, itemPage(topic)]));
  return pages.set(PROGRESS_PAGE, progressPage(topics));
}
