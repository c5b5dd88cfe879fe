/** Which earlier import a plan file continues. Plans share ids and even titles, so likeness alone decides nothing. */
import { planName } from '../../../rules/plans/plan-name.ts';
import type { ImportPlan } from '../source/plan.ts';

/** An origin is the file's path, then the plan's branch if it has one, then a count if others had both before it. */
const SEPARATOR = ' #';

export const nthOrigin = (path: string, branch: string | undefined, count: number): string =>
  (count > 1 ? [path, branch, count] : branch ? [path, branch] : [path]).join(SEPARATOR);

/** OpenSpec's archive puts the date before the name. */
function nameIn(origin: string): string {
  const [path = '', branch] = origin.split(SEPARATOR);
  return branch || planName(path.replace(/\/archive\/\d{4}-\d\d-\d\d-/, '/'));
}

export function planOrigin<Known extends Map<string, unknown>>(
  plan: ImportPlan,
  path: string,
  sources: Map<string, Known>,
  resembles: (known: Known) => boolean,
): string {
  const branch = plan.file?.identity;
  const nth = (count: number): string => nthOrigin(path, branch, count);
  const origin = nth(1);
  // The next feature replaces a prd.json, and starts at US-001 again.
  const replaces = (known: Known): boolean =>
    plan.format === 'ralph' && !resembles(known) && plan.items.some((item) => item.sourceId && known.has(item.key));
  let count = 1;
  for (let known = sources.get(origin); known; known = sources.get(nth(++count))) {
    if (!replaces(known)) return nth(count);
  }
  const moved = [...sources].find(([other, known]) => nameIn(other) === nameIn(origin) && resembles(known));
  return moved?.[0] ?? nth(count);
}
