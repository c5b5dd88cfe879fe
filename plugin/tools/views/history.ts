import { isRecord } from '../../rules/model/freeform.ts';
import type { Item } from '../../rules/model/item.ts';
import { isoTime } from '../../rules/text/text.ts';
import { countEntries, type Entry, type EntryKind, entries } from '../../store/history/history.ts';
import type { Db } from '../../store/sql/db.ts';
import { HIDDEN, idsInReach } from '../../store/sql/reach.ts';
import { fitting, nextOffset, textPage } from '../frame/fit.ts';

type Shown = Omit<Entry, 'n'> & { n?: number };

/** An entry in full, however long. */
export const entryJson = ({ n, at, itemId, kind, actor, config, detail }: Shown): Record<string, unknown> => ({
  seq: n,
  at: isoTime(at),
  itemId: itemId ?? undefined,
  kind,
  actor: actor ?? undefined,
  ...detail,
  config,
});

export function entryView(entry: Shown, bodyOffset = 0): Record<string, unknown> {
  const view = entryJson(entry);
  const { detail } = entry;
  if (typeof detail.previousBody !== 'string') return view;
  const page = textPage(detail.previousBody, bodyOffset, 30_000);
  return {
    ...view,
    previousBody: page,
    nextBodyOffset: nextOffset(bodyOffset, page.length, detail.previousBody.length),
  };
}

/** An entry of a visible item can name another root's item: the far end of a link, or an earlier parent. */
export async function hideOtherRoots(db: Db, found: Entry[]): Promise<Entry[]> {
  if (!db.roots) return found;
  const mentions = found
    .flatMap(({ detail }) => [detail, detail.before, detail.after].filter(isRecord))
    .flatMap((fields) =>
      ['fromItemId', 'toItemId', 'blocker', 'parentId']
        .filter((key) => typeof fields[key] === 'string')
        .map((key) => ({ fields, key, id: String(fields[key]) })),
    );
  const seen = await idsInReach(
    db,
    mentions.map(({ id }) => id),
  );
  for (const { fields, key, id } of mentions) if (!seen.has(id)) fields[key] = HIDDEN;
  return found;
}

interface HistoryQuery {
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
  const found = await hideOtherRoots(db, await entries(db, filter, limit, offset));
  const page = fitting(found.map((entry) => entryView(entry, bodyOffset)));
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
