import type { Item } from '../../../rules/model/item.ts';
import { LIMITS } from '../../../rules/text/limits.ts';
import { label } from '../../../rules/text/text.ts';
import type { Db } from '../../../store/sql/db.ts';
import { recordsOf } from '../../../store/transfer/export-rows.ts';
import type { Line, Refuse } from './records.ts';

type Row = Omit<Item, 'n'>;

interface Arrivals {
  /** The items that the store lacks, in the file's order, each with its place in the tree. */
  added: Row[];
  /** Those that the store has in another form. */
  differing: Row[];
  warnings: string[];
}

const rowOf = (values: object): Row =>
  ({ ...values, path: '', depth: 0, children: 0, openChildren: 0, unmet: 0, held: 0 }) as Row;

/** Why an item can't stand under this parent. */
function misfit(item: Row, parent: Row): string | undefined {
  if (item.deletedAt !== null) return undefined;
  if (parent.deletedAt !== null) return 'deleted';
  return parent.role === 'terminal' && item.role !== 'terminal' ? 'closed' : undefined;
}

/** Tells the new items from the known ones, and places them. It writes nothing. */
export async function sortOutItems(db: Db, lines: Line[], refuse: Refuse): Promise<Arrivals> {
  const all = new Map<string, Row>();
  for await (const values of recordsOf(db, 'item')) all.set(String(values.id), rowOf(values));
  const uuids = new Set([...all.values()].map(({ uuid }) => uuid));
  const arrivals: Arrivals = { added: [], differing: [], warnings: [] };
  const lineNumbers = new Map<Row, number>();
  for (const { line, values } of lines) {
    const item = rowOf(values);
    const known = all.get(item.id);
    if (known ? known.uuid !== item.uuid : uuids.has(item.uuid)) {
      const fix = 'Import into an empty project, or give it another id and UUID throughout the file.';
      throw refuse(line, `The id or UUID of ${label(item)} belongs to another item in this project.`, fix);
    }
    if (!known) {
      all.set(item.id, item);
      lineNumbers.set(item, line);
      arrivals.added.push(item);
    } else if (JSON.stringify(known) !== JSON.stringify(item)) arrivals.differing.push(known);
  }

  const parentOf = ({ parentId }: Row): Row | undefined => (parentId === null ? undefined : all.get(parentId));
  for (const item of arrivals.added) {
    const parent = parentOf(item);
    const reason = parent && misfit(item, parent);
    if (!reason) continue;
    arrivals.warnings.push(`${label(item)} was put at the top level, as its parent ${label(parent)} is ${reason}.`);
    item.parentId = null;
  }
  for (const item of arrivals.added) {
    for (let above = parentOf(item); above; above = parentOf(above)) {
      item.path = `${above.id}/${item.path}`;
      if (++item.depth > LIMITS.levels) {
        const cause = `The parents of ${label(item)} form a cycle, or go more than ${LIMITS.levels} levels deep.`;
        throw refuse(lineNumbers.get(item) ?? 1, cause);
      }
    }
  }
  return arrivals;
}
