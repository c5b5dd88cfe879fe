/** 4.0 moved some of v3's rows to new tables, one migration at a time. This puts them back, for one reader of both. */

import { keysOf } from '../../../rules/model/freeform.ts';
import type { Row, V3File } from '../../../store/transfer/v3-file.ts';
import { keyOf, textOf } from './v3-item.ts';

export type Tables = V3File['tables'];

function planDocuments({ documents, links }: Tables): Row[] {
  const adopters = new Map(links.map((link) => [keyOf(link.from_id), link.to_id]));
  return documents.map((row) => ({
    root_item_id: row.root_item_id,
    // A rule gets back the slug that it had in v3, so an import from before the upgrade still matches.
    slug: row.kind === 'plan' ? row.slug : `${row.kind}/${row.slug}`,
    body: row.body,
    // An adopted plan is kept and not offered again, which is all that archiving asks.
    status: adopters.has(keyOf(row.id)) || row.archived_at ? 'adopted' : 'pending',
    adopted_by_item_id: adopters.get(keyOf(row.id)),
  }));
}

/** Events outlive their items. */
function transitions({ events, work_items: items }: Tables): Row[] {
  const present = new Set(items.map((row) => keyOf(row.id)));
  return events.flatMap((row) => {
    const data = keysOf(textOf(row.data));
    if (!data || !present.has(keyOf(row.entity_id))) return [];
    return {
      item_id: row.entity_id,
      from_role: data.fromRole,
      to_role: data.toRole,
      trigger: data.trigger,
      summary: data.summary,
      transitioned_at: row.occurred_at,
      actor_id: row.principal_id,
      actor_kind: row.principal_kind,
      actor_parent: data.actorParent,
    };
  });
}

/** 4.0 gives the type `untyped` to an item that had none. It means more only where a config has a schema for it. */
function workItems({ work_items: items, config_versions: configs }: Tables): Row[] {
  if (configs.some(({ yaml }) => /\buntyped["']?\s*:/.test(textOf(yaml) ?? ''))) return items;
  return items.map((row) => (row.type === 'untyped' ? { ...row, type: null } : row));
}

export const inV3Layout = ({ tables, names }: V3File): Tables => ({
  ...tables,
  work_items: names.includes('documents') ? workItems(tables) : tables.work_items,
  plan_documents: [...tables.plan_documents, ...planDocuments(tables)],
  // From V20 to V28 each move is in both tables, and only the older one has them all.
  role_transitions: names.includes('role_transitions') ? tables.role_transitions : transitions(tables),
});
