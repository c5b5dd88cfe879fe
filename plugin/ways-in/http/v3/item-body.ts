import { keysOf } from '../../../rules/model/freeform.ts';
import { type Item, liveClaim } from '../../../rules/model/item.ts';
import { unlessEmpty } from '../../../rules/model/lists.ts';
import { isoTime } from '../../../rules/text/text.ts';
import type { Db } from '../../../store/sql/db.ts';
import { etagOf } from '../exchange.ts';

/** As in v3, a field with no value is left out, and traits are among the properties. */
export const itemBody = (db: Db, item: Item): object => ({
  id: item.id,
  parentId: item.parentId ?? undefined,
  title: item.title,
  description: item.description ?? undefined,
  summary: item.summary,
  type: item.type ?? undefined,
  role: item.role,
  previousRole: item.previousRole ?? undefined,
  statusLabel: item.statusLabel ?? undefined,
  priority: item.priority,
  complexity: item.complexity ?? undefined,
  requiresVerification: item.requiresVerification,
  tags: item.tags,
  properties: { ...keysOf(item.properties), traits: unlessEmpty(item.traits) },
  createdAt: isoTime(item.createdAt),
  modifiedAt: isoTime(item.modifiedAt),
  roleChangedAt: isoTime(item.roleChangedAt),
  etag: etagOf(item),
  depth: item.depth,
  isClaimed: liveClaim(item, db.now) !== undefined,
});
