/** A plan that was imported before it was tracked keeps its items. */
import { isRecord } from '../../rules/model/freeform.ts';
import type { Item } from '../../rules/model/item.ts';
import { matchLines, placesOf } from '../../rules/plans/match-lines.ts';
import type { PlanEntry, PlanFile } from '../../rules/plans/plan-file.ts';
import { itemsAnywhere } from '../../store/items/items.ts';
import type { Db } from '../../store/sql/db.ts';
import { isNextPlan, type Line, type Reading } from '../../work/plans/copy.ts';
import { baselinesOf } from '../transfer/import/baseline.ts';
import { ROOT_KEY } from '../transfer/readers/plan-file.ts';

export type Adopted = Pick<Reading, 'known' | 'lines'>;

function importedId({ metadata }: Item): string | undefined {
  const source = isRecord(metadata) && metadata.source;
  return isRecord(source) && typeof source.id === 'string' ? source.id : undefined;
}

/** The lines of what was imported as `origin`. None, if that was another plan. */
export async function adopt(db: Db, plan: PlanFile, origin: string): Promise<Adopted | undefined> {
  const source = { format: plan.format, items: [], links: [], skipped: 0, warnings: [] };
  const { known: baselines } = await baselinesOf(db, source, origin, true);
  const keys = new Map([...baselines].map(([key, { id }]) => [id, key]));
  const inFile = new Map(plan.entries.map((entry) => [entry.key, entry]));
  const items = new Map((await itemsAnywhere(db, [...keys.keys()])).map((item) => [item.id, item]));
  const found = [...baselines].flatMap(([key, { id, seen }]) => {
    const item = items.get(id);
    if (!item || key === ROOT_KEY) return [];
    const guess: PlanEntry = {
      key,
      kind: item.children ? 'group' : 'task',
      title: '',
      line: 0,
      marks: [],
      standing: 'open',
    };
    const entry = {
      ...guess,
      ...inFile.get(key),
      id: importedId(item),
      title: item.title,
      parentKey: keys.get(item.parentId ?? ''),
    };
    const follows = Object.keys(seen).flatMap((part) => keys.get(part.replace('blocker ', '')) ?? []);
    return [{ item, entry, follows }];
  });
  const places = placesOf(found.map(({ entry }) => entry));
  const known = found.map(({ item, entry: { key, id, kind, title, marks }, follows }, position): Line => {
    const place = { under: '', after: '', ...places[position], position };
    const detail = {
      key,
      id,
      kind,
      titles: [title],
      wordings: [],
      ...place,
      boxes: marks.length,
      tags: item.tags,
      follows,
    };
    return { itemId: item.id, rootId: '', ticked: null, detail, item, isDone: item.outcome === 'done' };
  });
  const { lines, byWords } = matchLines(known, plan.entries);
  return known.length && isNextPlan(plan, known, byWords) ? undefined : { known, lines };
}
