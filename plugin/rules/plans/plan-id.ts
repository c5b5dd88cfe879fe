/** The id that a task has in its plan file, such as T001, 2.1 or US-005. People think in these. */
import { isRecord, keysOf } from '../model/freeform.ts';
import type { Item } from '../model/item.ts';
import { isPlanFormat } from './plan-file.ts';

type Imported = Partial<Pick<Item, 'metadata'>>;

/** What its import noted of where it came from. */
export function sourceOf({ metadata }: Imported): Record<string, unknown> {
  const source = keysOf(metadata)?.source;
  return isRecord(source) ? source : {};
}

export function planIdOf(item: Imported): string | undefined {
  const { format, id } = sourceOf(item);
  return isPlanFormat(format) && typeof id === 'string' ? id : undefined;
}

/** A title that has the id already, as "Phase 1: Setup" has, stays as it is. */
export function withPlanId({ title, planId }: { title: string; planId?: string }): string {
  if (!planId) return title;
  const words = (text: string): string =>
    `${text
      .toLowerCase()
      .replace(/[\s:-]+|\.(?!\d)/g, ' ')
      .trim()} `;
  return words(title).startsWith(words(planId)) ? title : `${planId} ${title}`;
}

export const titleInPlan = (item: Imported & Pick<Item, 'title'>): string =>
  withPlanId({ title: item.title, planId: planIdOf(item) });
