import { ancestorIds, type Item } from '../../../rules/model/item.ts';
import { groupBy } from '../../../rules/model/lists.ts';
import { label, plural, some } from '../../../rules/text/text.ts';
import { notesByItem } from '../../../store/items/notes.ts';
import type { Tx } from '../../../work/call/call.ts';
import { routingWarning } from '../../../work/standing/routing.ts';
import { isTask, type Schedule, scheduleOf, type Tree, treeOf } from '../batches.ts';
import { type Finding, type Page, paged } from '../finding.ts';
import { missingTasks, type QueueNotes, uncoveredRequirements } from './coverage.ts';
import { redundantDependencies } from './redundant.ts';
import { schedulePage } from './schedule-page.ts';
import { taskFindings, textFindings } from './tasks.ts';

/** Finished items get no findings, as nothing can be done about them, but they still cover requirements. */
async function findingsOf(tx: Tx, tree: Tree): Promise<Finding[]> {
  const { root, below } = tree;
  const kept = below.filter((item) => item.outcome !== 'cancelled');
  const queueNotes = await notesByItem(tx.db, [root, ...kept], (note) => note.role === 'queue');
  const notesOf: QueueNotes = (item) => queueNotes.get(item.id) ?? [];
  const parentsOf = (item: Item): string[] => ancestorIds(item).slice(root.depth);
  const placings = kept.flatMap((item) => parentsOf(item).map((id) => ({ id, item })));
  const under = groupBy(placings, ({ id }) => id);
  const open = [root, ...kept].filter((item) => item.role !== 'terminal');
  const features = new Set(open.filter((item) => item === root || item.children > 0));
  const ofItem = (item: Item): Finding[] => {
    const own = [...textFindings(item, notesOf(item))];
    if (!features.has(item)) return [...own, ...taskFindings(item, notesOf(item), tx.config)];
    const tasks = (under.get(item.id) ?? []).map((entry) => entry.item);
    // A feature's tags are copied downwards, so a group within it needs no docs and test tasks of its own.
    const inherits =
      item !== root && item.tags.every((tag) => !/^(?:api|user-facing)$/i.test(tag) || root.tags.includes(tag));
    return [...own, ...uncoveredRequirements(item, tasks, notesOf), ...(inherits ? [] : missingTasks(item, tasks))];
  };
  return [...open.flatMap(ofItem), ...redundantDependencies(tree)];
}

/** The percentage of tasks with no finding under this rule. Rounded down, so that 100 means all. */
function quality(tasks: Item[], findings: Finding[], rule: string): number {
  const flawed = new Set(findings.filter((finding) => finding.rule === rule).map(({ itemId }) => itemId));
  return tasks.length ? Math.floor((100 * tasks.filter(({ id }) => !flawed.has(id)).length) / tasks.length) : 100;
}

function spreadOf(tasks: Item[]): Record<string, number> {
  const byScore = groupBy(tasks, ({ complexity }) => `${complexity ?? 'unscored'}`);
  return Object.fromEntries([...byScore].map(([score, scored]) => [score, scored.length]));
}

function handoff({ root, below }: Tree, { batches, waiting }: Schedule, findings: Finding[]): string {
  const planned = batches.flat().length;
  const serious = findings.filter(({ severity }) => severity !== 'INFO');
  const rules = [...groupBy(serious, ({ rule }) => rule)].map(([rule, found]) => `${rule} (${found.length})`);
  const counts = `${plural(planned, 'task')} in ${batches.length} ${batches.length === 1 ? 'batch' : 'batches'}`;
  return [
    `${label(root)}: ${below.length ? counts : 'no tasks yet'}.`,
    waiting.length && `${waiting.length} more held from outside the plan or on hold.`,
    rules.length && `Fix first: ${some(rules, 3)}.`,
    batches[0] && `Start with ${some(batches[0].map(label), 2)}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

export async function review(tx: Tx, item: Item, page: Page & { taskOffset?: number }): Promise<object> {
  const tree = await treeOf(tx.db, item);
  const schedule = scheduleOf(tree);
  const tasks = tree.below.filter(isTask);
  const findings = await findingsOf(tx, tree);
  // A later page of one list does not repeat the other.
  const { offset, taskOffset } = page;
  return {
    ...((!taskOffset || offset > 0) && paged(findings, page)),
    ...((offset === 0 || taskOffset !== undefined) && (await schedulePage(tx, schedule, taskOffset ?? 0))),
    complexity: spreadOf(tasks),
    graphQuality: quality(tasks, findings, 'redundant-dependency'),
    tagQuality: quality(tasks, findings, 'domain-tag'),
    handoff: handoff(tree, schedule, findings),
    warning: await routingWarning(tx),
  };
}
