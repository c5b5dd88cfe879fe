/** The JSON of `gh issue list`, or of `gh issue view`. */
import { isRecord } from '../../../rules/model/freeform.ts';
import { plural, some } from '../../../rules/text/text.ts';
import { entryLines, type JsonObject, parseJson } from '../source/json.ts';
import type { ImportPlan, PlannedItem } from '../source/plan.ts';
import { readSource, refuseAt } from '../source/source.ts';
import { addressOf, entriesOf, itemOf } from './github-issue.ts';
import { Fields } from './json-fields.ts';

const DEFAULT_LIMIT = 30;
const RELATIONS = ['parent', 'subIssues', 'blockedBy', 'blocking'] as const;

const titleOf = (record: JsonObject): string | undefined => new Fields(record).text('title');

function isPullRequest(record: JsonObject): boolean {
  const fields = new Fields(record);
  const marked = ['pull_request', 'headRefName', 'mergedAt'].some((name) => fields.peek(name));
  return marked || fields.text('state') === 'MERGED' || /\/pull\/\d+$/.test(fields.text('url') ?? '');
}

function relatives(record: JsonObject, relation: string): { nodes: JsonObject[]; total: number } {
  const { entries, total } = entriesOf(new Fields(record).peek(relation));
  return { nodes: entries.map((entry) => (isRecord(entry) ? entry : { number: entry })), total };
}

/** The repository of the list. Without `url`, a link between two of its issues can still tell. */
function homeOf(records: JsonObject[]): string {
  const own = records.map((record) => addressOf(record).repository).find(Boolean);
  if (own) return own;
  const titles = new Map(records.map((record) => [addressOf(record).number, titleOf(record)]));
  const nodes = records.flatMap((record) => RELATIONS.flatMap((relation) => relatives(record, relation).nodes));
  const listed = nodes.find((node) => {
    const { number } = addressOf(node);
    return titles.has(number) && [undefined, titleOf(node)].includes(titles.get(number));
  });
  return (listed && addressOf(listed).repository) ?? '';
}

function recordsIn(text: string, path: string): JsonObject[] {
  return [parseJson(text, path)].flat().map((record, at) => {
    if (isRecord(record) && (addressOf(record).number ?? titleOf(record))) return record;
    const line = text.trimStart().startsWith('[') ? (entryLines(text)[at] ?? 1) : 1;
    throw refuseAt(path, line, 'this issue has no number, url or title', "Add number,title,url to gh's --json.");
  });
}

class Issues {
  readonly byKey = new Map<string, PlannedItem>();

  constructor(private readonly home: string) {}

  keyOf(record: JsonObject): string {
    const { repository = this.home, number } = addressOf(record);
    return `${repository}#${number ?? titleOf(record)}`;
  }

  add(record: JsonObject, key = this.keyOf(record)): PlannedItem {
    const { repository = this.home, number } = addressOf(record);
    const isHome = repository === this.home;
    const item = itemOf(record, key, number && (isHome ? `#${number}` : key));
    // A shell takes a bare #12 for a comment.
    if (number && isHome) item.aliases = [number, key];
    this.byKey.set(key, item);
    return item;
  }
}

/** An issue that the list only names comes in too, or what waits for it would look ready, and its parent finished. */
function link(listed: Map<PlannedItem, JsonObject>, issues: Issues, plan: ImportPlan): void {
  const named: string[] = [];
  const bring = (node: JsonObject): PlannedItem => {
    const item = issues.add(node);
    item.unsaid?.push('metadata');
    named.push(item.sourceId ?? item.title);
    return item;
  };
  for (const relation of RELATIONS) {
    for (const [item, record] of listed) {
      const { nodes, total } = relatives(record, relation);
      if (total > nodes.length) {
        const fix = 'Link the others by hand.';
        plan.warnings.push(`${item.sourceId}: gh gave ${nodes.length} of the ${total} issues in ${relation}. ${fix}`);
      }
      for (const node of nodes.filter((node) => addressOf(node).number)) {
        const other = issues.byKey.get(issues.keyOf(node)) ?? (relation === 'blocking' ? undefined : bring(node));
        if (!other) continue;
        const [first, second] = relation === 'parent' || relation === 'blockedBy' ? [other, item] : [item, other];
        if (relation.startsWith('block')) plan.links.push({ fromKey: first.key, toKey: second.key, type: 'BLOCKS' });
        else
          Object.assign(second, { parentKey: first.key, unsaid: second.unsaid?.filter((part) => part !== 'parent') });
      }
    }
  }
  if (named.length === 0) return;
  plan.warnings.push(`The list links to ${plural(named.length, 'issue')} outside it, read by title: ${some(named)}.`);
}

function gapsIn(records: JsonObject[], listed: PlannedItem[], home: string): string[] {
  const gaps: string[] = [];
  if (records.length === DEFAULT_LIMIT)
    gaps.push(
      `The list has exactly ${DEFAULT_LIMIT} issues, where gh stops by default. If there are more, add --limit.`,
    );
  if (listed.some(({ role, unsaid }) => role === 'terminal' && unsaid?.includes('outcome')))
    gaps.push("Closed issues count as done, even if they were not planned. Add stateReason to gh's --json.");
  if (listed.some(({ unsaid }) => unsaid?.includes('status')))
    gaps.push("The list gives no state, so new issues are open. Add state,stateReason to gh's --json.");
  if (listed.length > 0 && !home)
    gaps.push("The list names no repository, so a later import goes by numbers and titles. Add url to gh's --json.");
  return gaps;
}

export async function read(path: string): Promise<ImportPlan> {
  const { text, warnings } = readSource(path);
  const all = recordsIn(text, path);
  const records = all.filter((record) => !isPullRequest(record));
  const plan: ImportPlan = { format: 'github', items: [], links: [], skipped: all.length - records.length, warnings };
  if (plan.skipped) warnings.push(`Skipped ${plural(plan.skipped, 'pull request')}.`);
  const home = homeOf(records);
  const issues = new Issues(home);
  const listed = new Map<PlannedItem, JsonObject>();
  // gh lists the newest first, and here the oldest is offered first.
  const numbered = records.map((record) => ({ record, number: Number(addressOf(record).number ?? 0) }));
  for (const { record, number } of numbered.sort((a, b) => a.number - b.number)) {
    let key = issues.keyOf(record);
    while (!number && issues.byKey.has(key)) key += '+';
    if (!issues.byKey.has(key)) listed.set(issues.add(record, key), record);
    else {
      warnings.push(`#${number} is in the list again: the first was read.`);
      plan.skipped++;
    }
  }
  link(listed, issues, plan);
  warnings.push(...gapsIn(all, [...listed.keys()], home));
  return { ...plan, items: [...issues.byKey.values()] };
}
