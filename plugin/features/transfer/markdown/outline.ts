import type { Item } from '../../../rules/model/item.ts';
import { countIn, noProgress, type Progress } from '../../../rules/model/progress.ts';
import type { PageFacts } from '../../../store/transfer/page-facts.ts';

export interface Topic extends Pick<PageFacts, 'notes' | 'checks'> {
  item: Item;
  parent?: Topic;
  children: Topic[];
  waitsFor: { topic: Topic; unblockAt: PageFacts['waits'][number]['unblockAt'] }[];
  blocks: Topic[];
  related: Topic[];
  /** Of the items without children. Cancelled ones count on neither side. */
  progress: Progress;
}

export const progressOf = (topics: Topic[]): Progress =>
  topics.reduce((progress, { item }) => countIn(progress, item), noProgress());

export function outline(facts: PageFacts): Topic[] {
  const topics = new Map<string | null, Topic>();
  for (const item of facts.items) {
    const progress = noProgress();
    topics.set(item.id, { item, progress, children: [], waitsFor: [], blocks: [], related: [], notes: [], checks: [] });
  }
  for (const topic of topics.values()) {
    topic.parent = topics.get(topic.item.parentId);
    topic.parent?.children.push(topic);
  }
  for (const note of facts.notes) topics.get(note.itemId)?.notes.push(note);
  for (const check of facts.checks) topics.get(check.itemId)?.checks.push(check);
  for (const { blocker, blocked, unblockAt } of facts.waits) {
    const [first, then] = [topics.get(blocker), topics.get(blocked)];
    if (!first || !then) continue;
    first.blocks.push(then);
    then.waitsFor.push({ topic: first, unblockAt });
  }
  for (const { source, target } of facts.related) {
    const [a, b] = [topics.get(source), topics.get(target)];
    if (!a || !b) continue;
    a.related.push(b);
    b.related.push(a);
  }

  const ordered: Topic[] = [];
  const pending = [...topics.values()].filter(({ parent }) => !parent).reverse();
  for (let topic = pending.pop(); topic; topic = pending.pop()) {
    ordered.push(topic);
    for (const child of [...topic.children].reverse()) pending.push(child);
  }
  for (const topic of ordered)
    for (let at: Topic | undefined = topic; at; at = at.parent) countIn(at.progress, topic.item);
  return ordered;
}
