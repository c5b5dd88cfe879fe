import { describeProblem } from '../config/loaded.ts';
import type { Problem } from '../config/types.ts';
import { invalid } from '../core/fault.ts';
import type { Item } from '../core/item.ts';
import { label, some } from '../core/text.ts';
import { selectItems } from '../store/item-rows.ts';
import { findItem, under } from '../store/items.ts';
import { fingerprintOf, rootConfig, saveRootConfig } from '../store/root-configs.ts';
import type { Tx } from './call.ts';
import { requireSoundConfig } from './item-fields.ts';
import { record } from './journal.ts';
import { lossesBetween } from './schema-impact.ts';
import { guardDoors } from './side-doors.ts';

const PROBLEMS_SHOWN = 5;

const worded = (problems: Problem[], severity: Problem['severity']): string[] =>
  problems
    .filter((problem) => problem.severity === severity)
    .slice(0, PROBLEMS_SHOWN)
    .map((problem) => describeProblem('configYaml', problem));

export async function findRoot({ db }: Tx, ref: string): Promise<Item> {
  const root = await findItem(db, ref);
  if (root.parentId) throw invalid(`${label(root)} is not a root item. Its root is ${root.path.split('/')[0]}.`);
  return root;
}

/** Replaces a root's config, unless an unfinished item would lose a gate by it. */
export async function pushRootConfig(tx: Tx, root: Item, body: string): Promise<object> {
  const { db, config } = tx;
  requireSoundConfig(tx, 'A pushed config');
  const { parsePushed } = await import('../config/pushed.ts');
  const { config: pushed, ignoredSections, problems } = parsePushed(body, config);
  const errors = worded(problems, 'error');
  if (errors.length || !pushed) {
    const checks = some([...config.checks.keys()], 20) || 'none';
    throw invalid(`${errors.join('\n')}\nNothing was stored. A push defines no check; the server's are: ${checks}.`);
  }
  const fingerprint = fingerprintOf(body);
  const previous = (await rootConfig(db, root.id))?.fingerprint;
  if (previous !== fingerprint) {
    const { sql, params } = under(root);
    const below = await selectItems(db, `WHERE ${sql} ORDER BY i.depth, i.n`, ...params);
    const after = { ...config, roots: new Map([...(config.roots ?? []), [root.id, pushed]]) };
    const losses = lossesBetween(config, after, [root, ...below]);
    const doors = losses.map(({ item, gates }) => `${item.id} would lose a gate (${gates.join(', ')})`);
    await guardDoors(tx, root, doors);
    await saveRootConfig(db, { rootId: root.id, fingerprint, modifiedAt: db.now, body });
    await record(tx, 'root-config', root.id, { fingerprint, previous, body });
  }
  const warnings = worded(problems, 'warning');
  return { rootId: root.id, fingerprint, ignoredSections, warnings: warnings.length ? warnings : undefined };
}
