/** What gates an item in a task-orchestrator database: the configs in force, its pin, a claim, an open decision. */

import { clip } from '../../../rules/text/text.ts';
import { timeOf } from '../source/dates.ts';
import type { ImportPlan, PlannedGates, PlannedItem } from '../source/plan.ts';
import { keyOf, textOf } from './v3-item.ts';
import type { Tables } from './v3-later-tables.ts';

type Items = Map<string, PlannedItem>;
type Configs = NonNullable<ImportPlan['configs']>;

/** The text of each config version, by its id. A reset is a version that says "no config". */
function versionsOf({ config_versions: rows }: Tables): (id: unknown) => string | undefined {
  const texts = new Map(rows.filter((row) => row.source !== 'reset').map((row) => [keyOf(row.id), textOf(row.yaml)]));
  return (id) => texts.get(keyOf(id));
}

export function configsOf(tables: Tables): Configs {
  const version = versionsOf(tables);
  return [
    ...tables.project_config.map((row) => [row.root_item_id, textOf(row.config_yaml)] as const),
    ...tables.config_heads
      .filter((row) => row.scope === 'root')
      .map((row) => [row.root_id, version(row.version_id)] as const),
  ].flatMap(([root, body]) => (body?.trim() ? { rootKey: keyOf(root) ?? '', body } : []));
}

function rootOf(item: PlannedItem, items: Items): string {
  const line = new Set([item.key]);
  let top = item;
  for (
    let above = items.get(top.parentKey ?? '');
    above && !line.has(above.key);
    above = items.get(top.parentKey ?? '')
  ) {
    top = above;
    line.add(top.key);
  }
  return top.key;
}

/** The open items, in groups that the same configs gate. */
export function gatesOf(tables: Tables, items: Items, configs: Configs): PlannedGates[] {
  const version = versionsOf(tables);
  const server = version(tables.config_heads.find((row) => row.scope === 'server')?.version_id);
  const roots = new Map(configs.map(({ rootKey, body }) => [rootKey, body]));
  const groups = new Map<string, PlannedGates>();
  for (const row of tables.work_items) {
    const item = items.get(keyOf(row.id) ?? '');
    if (!item || item.role === 'terminal') continue;
    const rootKey = rootOf(item, items);
    const newest = { server, root: roots.get(rootKey) };
    const texts = row.pinned_at
      ? { server: version(row.pinned_server_cfg), root: version(row.pinned_root_cfg) }
      : newest;
    const schema = textOf(row.pinned_schema_key);
    const name = JSON.stringify(
      row.pinned_at ? [rootKey, keyOf(row.pinned_server_cfg), keyOf(row.pinned_root_cfg), schema] : rootKey,
    );
    const group = groups.get(name) ?? {
      ...texts,
      pinned: texts.server !== server || texts.root !== newest.root,
      schema,
      itemKeys: [],
    };
    groups.set(name, group);
    group.itemKeys.push(item.key);
  }
  return [...groups.values()];
}

/** A warning for each thing that holds an item back in the source, and that no config can carry over. */
export function ungated(tables: Tables, items: Items): string[] {
  const named = (id: unknown): string => {
    const item = items.get(keyOf(id) ?? '');
    return item ? `${item.key} "${clip(item.title, 40)}"` : 'A run';
  };
  const decisions = tables.decision_requests.map(
    (row) =>
      `${named(row.item_id)}: its open decision was not imported, and holds nothing back here: "${row.question}" Settle it before the work goes on, or set requiresVerification so that a person approves the result.`,
  );
  const claims = tables.work_items
    .filter((row) => row.role !== 'terminal' && (timeOf(row.claim_expires_at) ?? 0) > Date.now())
    .map(
      (row) => `${named(row.id)}: the claim of ${row.claimed_by} no longer holds it. Claim it again with claim_item.`,
    );
  return [...decisions, ...claims];
}
