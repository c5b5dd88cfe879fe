import type { NoteRule, Schema, SummaryLimits } from '../model/config.ts';

/** How a root's own config is laid over the file's: in each of these, nothing of `file` is weakened. */

export const closesByItself = (lifecycle: Schema['lifecycle'] = 'auto'): boolean =>
  lifecycle !== 'manual' && lifecycle !== 'permanent';

function bound(pick: (...values: number[]) => number, ...values: (number | undefined)[]): number | undefined {
  const given = values.filter((value) => value !== undefined);
  return given.length ? pick(...given) : undefined;
}

const union = (a?: string[], b?: string[]): string[] | undefined => (a && b ? [...new Set([...a, ...b])] : (a ?? b));

const limits = (file: SummaryLimits = {}, added: SummaryLimits = {}): SummaryLimits => ({
  minLength: bound(Math.max, file.minLength, added.minLength),
  maxLength: bound(Math.min, file.maxLength, added.maxLength),
});

/** The file's role stays, since a review note that became a queue note would no longer go stale. */
export const tightened = (file: NoteRule, added: NoteRule): NoteRule => ({
  ...file,
  ...limits(file, added),
  required: file.required || added.required,
  description: file.description ?? added.description,
  guidance: file.guidance ?? added.guidance,
  skill: file.skill ?? added.skill,
  seat: file.seat ?? added.seat,
  mustInclude: union(file.mustInclude, added.mustInclude),
  independent: file.independent || added.independent,
  verdict: file.verdict || added.verdict,
  independentOf: union(file.independentOf, added.independentOf),
});

export function notesWith(file: NoteRule[], added: NoteRule[]): NoteRule[] {
  const rules = new Map(file.map((rule) => [rule.key, rule]));
  for (const rule of added) {
    const own = rules.get(rule.key);
    const merged = own ? tightened(own, rule) : rule;
    rules.set(rule.key, rule.independent && !own?.independent ? { ...merged, independentByPush: true } : merged);
  }
  return [...rules.values()];
}

/** The file's schema with the stricter lifecycle and summary of the two. */
export function schemaWith(file: Schema | undefined, added: Schema | undefined): Schema | undefined {
  if (!file || !added) return file ?? added;
  // A page is never done, so it passes no gate by. A type that the file names stays work all the same.
  const makesPage = added.lifecycle === 'none' && file.name === 'default' && added.name !== 'default';
  const yields = file.lifecycle === 'auto' && (makesPage || !closesByItself(added.lifecycle));
  return {
    ...file,
    lifecycle: yields ? added.lifecycle : file.lifecycle,
    failFirst: file.failFirst || added.failFirst,
    summary: added.summary ? limits(file.summary, added.summary) : file.summary,
  };
}
