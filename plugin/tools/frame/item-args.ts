import { type Item, PRIORITIES, ROLES } from '../../rules/model/item.ts';
import { LIMITS } from '../../rules/text/limits.ts';
import { findItem } from '../../store/items/items.ts';
import type { Filter } from '../../store/items/lists.ts';
import type { Db } from '../../store/sql/db.ts';
import {
  clearable,
  filledText,
  flag,
  freeform,
  integer,
  longText,
  name,
  names,
  oneOf,
  type Shaped,
  text,
  time,
} from './args.ts';

const priority = oneOf(PRIORITIES);
export const role = oneOf(ROLES);

/** The fields that every tool which makes an item takes. */
export const ITEM_FIELDS = {
  title: filledText(LIMITS.title),
  description: clearable(longText, null),
  summary: clearable(text(LIMITS.summary), ''),
  priority,
  complexity: clearable(integer(1, 10), null),
  type: clearable(name, null),
  tags: clearable<string[], string[]>(names, []),
  traits: clearable<string[], string[]>(names, []),
  metadata: clearable(freeform, null),
  properties: clearable(freeform, null),
  requiresVerification: flag,
};

/** The filters that lists and `get_next_item` share. */
export const FILTERS = {
  parentId: name,
  ancestorId: name,
  role,
  priority,
  tags: names,
  type: name,
  createdAfter: time,
  createdBefore: time,
  modifiedAfter: time,
  modifiedBefore: time,
  roleChangedAfter: time,
  roleChangedBefore: time,
};

export const findOptional = async (db: Db, ref: string | undefined): Promise<Item | undefined> =>
  ref === undefined ? undefined : findItem(db, ref);

export async function filterOf(
  db: Db,
  args: Shaped<typeof FILTERS> & Omit<Filter, 'parent' | 'ancestor'>,
): Promise<Filter> {
  const { parentId, ancestorId, ...rest } = args;
  return { ...rest, parent: await findOptional(db, parentId), ancestor: await findOptional(db, ancestorId) };
}
