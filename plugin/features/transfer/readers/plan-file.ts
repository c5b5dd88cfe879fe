/** Plans that people keep in a file: spec-kit, OpenSpec, Kiro, Superpowers, checklists and Ralph. */
import type { Priority } from '../../../rules/model/item.ts';
import type { PlanEntry, PlanFile } from '../../../rules/plans/plan-file.ts';
import { planName } from '../../../rules/plans/plan-name.ts';
import { readPlan } from '../../../rules/plans/read-plan.ts';
import { parseJson } from '../source/json.ts';
import type { ImportPlan, PlannedItem, Standing } from '../source/plan.ts';
import { readSource, refuseAt } from '../source/source.ts';

/** The key of the item that stands for the whole plan. No entry has it. */
export const ROOT_KEY = 'plan';

const STANDINGS: Record<PlanEntry['standing'], Standing> = {
  open: { role: 'queue' },
  begun: { role: 'work' },
  done: { role: 'terminal' },
  cancelled: { role: 'terminal', cancelled: true },
};
const SKIPPED: Standing = { ...STANDINGS.cancelled, statusLabel: 'skipped' };
const OPTIONAL = 'This is optional. To skip it, cancel it; its parent stays open until then.';

function rootStanding({ entries }: PlanFile): PlanEntry['standing'] {
  const top = new Set(entries.flatMap(({ parentKey, standing }) => (parentKey === undefined ? standing : [])));
  if (top.has('begun') || (top.has('open') && top.has('done'))) return 'begun';
  return top.has('done') ? 'done' : top.has('cancelled') && !top.has('open') ? 'cancelled' : 'open';
}

/** `file` is the plan's path from the project's root, with forward slashes. A brief finds the spec by it. */
export function importPlanOf(plan: PlanFile, file: string): ImportPlan {
  const { format, entries } = plan;
  const name = planName(file, plan.identity);
  const root: PlannedItem = {
    key: ROOT_KEY,
    aliases: [name],
    title: plan.title,
    description: plan.description,
    tags: plan.tags,
    metadata: { source: { format, file } },
    ...STANDINGS[rootStanding(plan)],
  };
  const above = new Map<string | undefined, { priority?: Priority; closed: boolean }>();
  const items = entries.map((entry): PlannedItem => {
    const { key, id, parentKey, title, details, optional, standing, specRefs, tags = [] } = entry;
    const parent = above.get(parentKey);
    // Whoever ticked the parent and left this open chose to go without it.
    const skipped = optional && standing === 'open' && parent?.closed;
    const priority = entry.priority ?? (optional ? 'low' : parent?.priority);
    above.set(key, { priority, closed: skipped || standing === 'done' });
    return {
      key,
      sourceId: id,
      aliases: id === undefined ? [] : [`${name}/${id}`],
      parentKey: parentKey ?? ROOT_KEY,
      title,
      description: [details, optional && OPTIONAL].filter(Boolean).join('\n\n'),
      priority,
      tags: optional ? [...tags, 'optional'] : tags,
      metadata: specRefs?.length ? { source: { specRefs } } : undefined,
      ...(skipped ? SKIPPED : STANDINGS[standing]),
    };
  });
  const links = plan.links.map((link) => ({
    fromKey: link.blockerKey,
    toKey: link.blockedKey,
    type: 'BLOCKS' as const,
  }));
  return { format, items: [root, ...items], links, skipped: 0, warnings: [...plan.warnings] };
}

/** `file` is as for `importPlanOf`. */
export function read(path: string, file = path): ImportPlan {
  const { text, warnings } = readSource(path);
  const plan = readPlan(text, file);
  if (plan)
    return {
      ...importPlanOf({ ...plan, warnings: [...warnings, ...plan.warnings] }, file),
      file: { identity: plan.identity },
    };
  if (/\.json$/i.test(path) || /^\s*[[{]/.test(text)) parseJson(text, path);
  throw refuseAt(path, 1, 'This plan has no tasks', 'Add a story under userStories, or a line such as "- [ ] Text".');
}
