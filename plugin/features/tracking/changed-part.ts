import type { KnownLine } from '../../rules/plans/known-line.ts';
import { ROOT_KEY } from '../transfer/readers/plan-file.ts';
import type { ImportPlan } from '../transfer/source/plan.ts';

/** All of a line that bears on its item. */
const substanceOf = ({ wordings, under, tags, waitsFor, follows }: KnownLine): string =>
  JSON.stringify([wordings[0], under, tags, waitsFor, follows]);

const blockersOf = (line: KnownLine | undefined): string[] => [...(line?.waitsFor ?? []), ...(line?.follows ?? [])];

/** The items whose lines have changed, with those that they hang on. One edit must not cost an import of the whole plan. */
export function changedPart(plan: ImportPlan, known: KnownLine[], lines: KnownLine[]): ImportPlan {
  const before = new Map(known.map((line) => [line.key, line]));
  const parents = new Map(plan.items.map(({ key, parentKey }) => [key, parentKey]));
  const changed = new Set<string | undefined>();
  const needed = new Set([ROOT_KEY]);
  for (const line of lines) {
    const old = before.get(line.key);
    // A heading hands its priority down.
    if (old && substanceOf(old) === substanceOf(line) && !changed.has(parents.get(line.key))) continue;
    changed.add(line.key);
    for (const key of [line.key, ...blockersOf(old), ...blockersOf(line)]) needed.add(key);
  }
  for (const key of needed) needed.add(parents.get(key) ?? ROOT_KEY);
  const items = plan.items
    .filter(({ key }) => needed.has(key))
    .map((item) => (changed.has(item.key) ? item : { ...item, unsaid: [...(item.unsaid ?? []), 'blockers'] }));
  return { ...plan, items, links: plan.links.filter(({ toKey }) => changed.has(toKey)) };
}
