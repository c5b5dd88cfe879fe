import type { Item } from '../../core/item.ts';
import { isoTime } from '../../core/text.ts';
import type { Db } from '../../store/db.ts';
import { countEntries, type Entry, type EntryKind, entries } from '../../store/history.ts';
import { fitting, nextOffset, textPage } from '../frame/fit.ts';

export function entryView(
  { n, at, itemId, kind, actor, config, detail }: Omit<Entry, 'n'> & { n?: number },
  bodyOffset = 0,
): Record<string, unknown> {
  const view = {
    seq: n,
    at: isoTime(at),
    itemId: itemId ?? undefined,
    kind,
    actor: actor ?? undefined,
    ...detail,
    config,
  };
  if (typeof detail.previousBody !== 'string') return view;
  const page = textPage(detail.previousBody, bodyOffset, 30_000);
  return {
    ...view,
    previousBody: page,
    nextBodyOffset: nextOffset(bodyOffset, page.length, detail.previousBody.length),
  };
}

export interface HistoryQuery {
  item?: Item;
  tree?: Item;
  kind?: EntryKind;
  since?: number;
  limit?: number;
  offset?: number;
  bodyOffset?: number;
}

const COUNT_AHEAD = 1000;

/** Newest first. */
export async function historyView(
  db: Db,
  { item, limit = 50, offset = 0, bodyOffset, ...rest }: HistoryQuery,
): Promise<object> {
  const filter = { ...rest, itemId: item?.id };
  const page = fitting((await entries(db, filter, limit, offset)).map((entry) => entryView(entry, bodyOffset)));
  const total = await countEntries(db, filter, offset + COUNT_AHEAD + page.length);
  const totalIsLowerBound = total === offset + COUNT_AHEAD + page.length || undefined;
  return {
    entries: page,
    total,
    totalIsLowerBound,
    returned: page.length,
    nextOffset: nextOffset(offset, page.length, total),
  };
}
