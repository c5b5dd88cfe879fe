import { groupBy } from '../../rules/model/lists.ts';
import { invalid } from '../../rules/text/fault.ts';
import { LIMITS } from '../../rules/text/limits.ts';
import { clip } from '../../rules/text/text.ts';
import { briefCounter } from './counter.ts';
import type { Part } from './part.ts';

/** A part is left out before it is cut to fewer characters than this. */
const SHORTEST = 160;
/** How many of one kind are named one by one. */
const NAMED = 6;

interface Plan {
  kept: number;
  length: number;
  named: number;
}

function references(parts: Part[], named: number): object[] {
  return [...groupBy(parts, (part) => (part.kind ?? part).source).values()].flatMap((alike) => {
    const kind = alike[0]?.kind;
    if (kind && alike.length > named) return [{ source: kind.source, count: alike.length, ...kind.fetch }];
    return alike.map(({ source, fetch }) => ({ source, ...fetch }));
  });
}

function draft(head: object, parts: Part[], { kept, length, named }: Plan): object {
  const room = ({ weight = 1 }: Part): number => SHORTEST + (length - SHORTEST) * weight;
  const partial = parts.filter((part, at) => at >= kept || part.text.length > room(part));
  return {
    ...head,
    brief: parts
      .slice(0, kept)
      .map((part) => ({ source: part.source, text: (part.shorten ?? clip)(part.text, room(part)) })),
    omitted: partial.length ? references(partial, named) : undefined,
  };
}

/** A large value that fits, given that `least` does. Fitting is only nearly monotonic, so it gives one that it tried. */
function largest(least: number, most: number, fits: (value: number) => boolean): number {
  let [low, high] = [least, most];
  while (low < high) {
    // Doubling from below keeps the drafts, and so the garbage, near the size of the result.
    const middle = Math.min(low * 2, Math.ceil((low + high) / 2));
    if (fits(middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}

/**
 * The reply, whose JSON has at most `maxTokens` tokens. Long parts are cut evenly, so that none crowds out the rest;
 * if that is not enough, parts go from the end.
 */
export async function withinBudget(head: object, parts: Part[], maxTokens: number): Promise<object> {
  const count = await briefCounter();
  const textOf = (plan: Plan): string => JSON.stringify(draft(head, parts, plan));
  const fits = (plan: Plan, budget = maxTokens): boolean => {
    const shown = parts.slice(0, plan.kept).reduce((sum, { text }) => sum + Math.min(text.length, plan.length), 0);
    if (shown > LIMITS.reply) return false;
    const text = textOf(plan);
    return text.length <= LIMITS.reply && count(text, budget) <= budget;
  };
  const whole = { kept: parts.length, length: LIMITS.reply, named: NAMED };
  if (fits(whole)) return draft(head, parts, whole);

  // A short part can cost less than the call that fetches it, so keeping fewest is not always cheapest.
  const barest = parts
    .slice(0, 12)
    .map((_, at) => ({ kept: at + 1, length: SHORTEST, named: 1 }))
    .reduce((best, plan) => (count(textOf(plan)) < count(textOf(best)) ? plan : best));
  if (!fits(barest)) {
    const floor = count(textOf(barest));
    const least = fits(whole, floor) ? count(textOf(whole)) : floor;
    throw invalid(`maxTokens ${maxTokens} is too small for this brief. The least that works is ${least}.`);
  }
  // Naming each missing part may not take over half of the budget.
  const named = fits({ ...barest, named: NAMED }, maxTokens / 2) ? NAMED : 1;
  // Under a very large budget, openings stop at half of the reply, so that the first parts can still be long.
  const most = Math.min(parts.length, Math.floor(LIMITS.reply / 2 / SHORTEST));
  const kept = largest(barest.kept, most, (value) => fits({ kept: value, length: SHORTEST, named }));
  const length = largest(SHORTEST, LIMITS.reply, (value) => fits({ kept, length: value, named }));
  return draft(head, parts, { kept, length, named });
}
