import { pathless } from '../../features/report/pathless.ts';
import type { Entry, EntryKind, NewEntry } from '../../rules/history/entry.ts';
import type { Item } from '../../rules/model/item.ts';
import { isoTime } from '../../rules/text/text.ts';
import { countEntries, entries } from '../../store/history/history.ts';
import type { Db } from '../../store/sql/db.ts';
import { HIDDEN, idsInReach } from '../../store/sql/reach.ts';
import { fitting, nextOffset, textPage } from '../frame/fit.ts';

/** Its detail may have been cut down. */
type Shown = Omit<NewEntry, 'detail'> & { n?: number; detail: object };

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

/** A run's entries quote its checks and its agents, which name the runner's folders. */
export const forAnyReader = <T extends Shown>(entry: T): T =>
  entry.kind === 'run' ? { ...entry, detail: pathless(entry.detail) } : entry;

export function entryView(entry: Shown, bodyOffset = 0): Record<string, unknown> {
  const view = entryJson(forAnyReader(entry));
  const { detail } = entry;
  if (!('previousBody' in detail) || typeof detail.previousBody !== 'string') return view;
  const page = textPage(detail.previousBody, bodyOffset, 30_000);
  return {
    ...view,
    previousBody: page,
    nextBodyOffset: nextOffset(bodyOffset, page.length, detail.previousBody.length),
  };
}

const ID_FIELDS = ['fromItemId', 'toItemId', 'blocker', 'parentId'] as const;

function partsWithIds({ kind, detail }: Entry): Partial<Record<(typeof ID_FIELDS)[number], string | null>>[] {
  if (kind === 'updated') return [detail.before, detail.after];
  return kind === 'created' || kind === 'dependency' || kind === 'dependency-removed' ? [detail] : [];
}

/** An entry of a visible item can name another root's item: the far end of a link, or an earlier parent. */
export async function hideOtherRoots(db: Db, found: Entry[]): Promise<Entry[]> {
  if (!db.roots) return found;
  const parts = found.flatMap(partsWithIds);
  const ids = parts.flatMap((part) => ID_FIELDS.flatMap((key) => part[key] ?? []));
  const seen = await idsInReach(db, ids);
  for (const part of parts) for (const key of ID_FIELDS) if (part[key] && !seen.has(part[key])) part[key] = HIDDEN;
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
