import type { Dependency, Item, Note } from '../model/item.ts';

/**
 * One change to the backlog, as it was stored. An entry keeps those to its item, so that they can be repeated with no
 * config and no gates. A new row leaves out what is usual, such as a time that is the entry's own.
 */
export type Write =
  | { created: Partial<Item> }
  | { set: Partial<Item> }
  | { alias: string }
  | { aliasRemoved: string }
  | { note: Partial<Note>; appended?: true }
  | { noteRemoved: string }
  | { link: Partial<Dependency> }
  | { linkRemoved: string }
  | { plan: object }
  | { change: object };

/** The fields of `values` that are not as in `usual`. */
export function unusual<T extends object>(values: T, usual: Partial<T>): Partial<T> {
  const found: Partial<T> = {};
  for (const field in values) {
    const [value, other] = [values[field], usual[field]];
    const same =
      value === other || (other && typeof other === 'object' && JSON.stringify(value) === JSON.stringify(other));
    if (!same) found[field] = value;
  }
  return found;
}
