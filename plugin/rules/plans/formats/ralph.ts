/** Ralph's `prd.json` and its kin: a list of stories, each with `passes`. */
import { type Node as Json, parseTree } from 'jsonc-parser/lib/esm/main.js';
import { PRIORITIES } from '../../model/item.ts';
import { clip } from '../../text/text.ts';
import { type Link, type Node, nameOf, newNode, type Reading } from '../reading/node.ts';
import { chain } from '../reading/order.ts';
import type { Mark } from '../reading/plan-file.ts';
import { tagTestFirst } from '../reading/test-first.ts';

const LISTS = ['userstories', 'stories', 'tasks', 'features', 'items'];
const DONE = /^(?:true|yes|done|completed?|pass(?:ed|ing)?)$/i;
const SECTIONS = {
  'Acceptance criteria': 'acceptancecriteria',
  Steps: 'steps',
  Notes: 'notes',
  'Completion notes': 'completionnotes',
};

type Fields = Map<string, Json | undefined>;

/** By name, in lower case and with no underscores. */
const fieldsOf = (json?: Json): Fields =>
  new Map(
    (json?.type === 'object' ? (json.children ?? []) : []).map(({ children: [name, value] = [] }) => [
      String(name?.value).toLowerCase().replaceAll('_', ''),
      value,
    ]),
  );

const textOf = (json?: Json): string =>
  json?.type === 'string' || json?.type === 'number' ? `${json.value}`.trim() : '';

function textsOf(json?: Json): string[] {
  const entries = json?.type === 'array' ? (json.children ?? []) : [json];
  const whole = (entry?: Json): string => [...fieldsOf(entry).values()].map(textOf).filter(Boolean).join(': ');
  return entries.map((entry) => textOf(entry) || whole(entry)).filter(Boolean);
}

function markOf({ offset, length, type, value }: Json): Mark {
  const ticked = value === 1 || DONE.test(String(value));
  const quote = type === 'string' && /^(?:true|false)$/.test(value) ? '"' : '';
  const [tickedText, openText] = [`${quote}true${quote}`, `${quote}false${quote}`];
  return { start: offset, end: offset + length, ticked, tickedText, openText };
}

function storyOf(fields: Fields, line: number, root: Node): Node {
  const passes = fields.get('passes');
  const marks = passes ? [markOf(passes)] : [];
  const status = `${textOf(passes)} ${textOf(fields.get('status'))}`.trim();
  const done = marks[0]?.ticked ?? DONE.test(status);
  const description = textOf(fields.get('description'));
  const title = textOf(fields.get('title')) || textOf(fields.get('name')) || description;
  const sections = Object.entries(SECTIONS).flatMap(([heading, name]) => {
    const texts = textsOf(fields.get(name));
    return texts.length ? `${heading}:\n${texts.map((text) => `- ${text}`).join('\n')}` : [];
  });
  return newNode(
    {
      kind: 'task',
      id: textOf(fields.get('id')) || undefined,
      title: title.replace(/\s+/g, ' '),
      details: [description !== title && description, ...sections].filter(Boolean).join('\n\n'),
      line,
      marks,
      standing: done ? 'done' : /cancel|skip/i.test(status) ? 'cancelled' : /progress/i.test(status) ? 'begun' : 'open',
      priority: PRIORITIES.find((level) => level === textOf(fields.get('priority')).toLowerCase()),
      tags: fields.has('category') ? textsOf(fields.get('category')) : undefined,
    },
    root,
  );
}

const blockersOf = (fields: Fields): string[] =>
  ['dependson', 'dependencies', 'blockedby'].flatMap((name) => textsOf(fields.get(name)));

/** Where the stories name their dependencies, that is all the order there is. Else the ranks stand for them. */
function linksOf(stories: Map<Node, Fields>, warnings: string[]): Link[] {
  const links: Link[] = [];
  const byId = new Map([...stories.keys()].map((node) => [node.id, node]));
  const ranks = new Map<number, Node[]>();
  for (const [blocked, fields] of stories) {
    for (const id of blockersOf(fields)) {
      const blocker = byId.get(id);
      if (blocker) links.push({ blocker, blocked, stated: true });
      else warnings.push(`${nameOf(blocked)} depends on ${clip(id, 60)}, which the plan does not have.`);
    }
    const rank = Number.parseFloat(textOf(fields.get('priority')).replace(/^P/i, ''));
    if (!Number.isNaN(rank) && !ranks.get(rank)?.push(blocked)) ranks.set(rank, [blocked]);
  }
  const stages = [...ranks].sort(([a], [b]) => a - b).map(([, stage]) => stage);
  if (links.length === 0) chain(links, stages);
  return links;
}

function treeOf(text: string): Json | undefined {
  try {
    JSON.parse(text);
    return parseTree(text);
  } catch {
    return undefined;
  }
}

export function readRalph(given: string): Reading | undefined {
  // A space in place of the BOM keeps every offset.
  const text = given.replace(/^\ufeff/, ' ');
  const tree = treeOf(text);
  const head = fieldsOf(tree);
  const list = [tree, ...LISTS.map((name) => head.get(name))].find((json) => json?.type === 'array');
  const records = (list?.children ?? []).filter(({ type }) => type === 'object');
  if (!list || !(head.has('userstories') || records.some((record) => fieldsOf(record).has('passes')))) return undefined;

  const identity = textOf(head.get('branchname')) || undefined;
  const name = ['project', 'name', 'title', 'projectname'].map((key) => textOf(head.get(key))).find(Boolean);
  const title = name && identity ? `${name} (${identity})` : (name ?? identity ?? '');
  const root = newNode({ kind: 'group', title, line: 1, details: textOf(head.get('description')) });
  const stories = new Map<Node, Fields>();
  let [line, counted] = [1, 0];
  for (const record of records) {
    line += text.slice(counted, record.offset).match(/\r\n?|\n/g)?.length ?? 0;
    counted = record.offset;
    const fields = fieldsOf(record);
    stories.set(storyOf(fields, line, root), fields);
  }
  const warnings = records.length === list.children?.length ? [] : ['Entries that are not objects were left out.'];
  tagTestFirst(root);
  return { root, links: linksOf(stories, warnings), warnings, identity };
}
