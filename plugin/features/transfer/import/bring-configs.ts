/** The configs that a source keeps for its root items become the pushed configs of those roots. */

import { Buffer } from 'node:buffer';
import { describeProblem } from '../../../config/loaded.ts';
import type { Config, Problem } from '../../../rules/model/config.ts';
import type { Item } from '../../../rules/model/item.ts';
import { LIMITS } from '../../../rules/text/limits.ts';
import { cut, label, some } from '../../../rules/text/text.ts';
import { descendantsOf, itemById } from '../../../store/items/items.ts';
import { fingerprintOf, rootConfig, saveRootConfig } from '../../../store/project/root-configs.ts';
import { record } from '../../../work/call/journal.ts';
import { lossesBetween } from '../../../work/config/schema-impact.ts';
import type { ImportPlan } from '../source/plan.ts';
import { type Arrival, bringNote, type ImportTx } from './arrival.ts';
import { digest } from './baseline.ts';
import { storable } from './repair-fields.ts';
import type { Departure } from './repair-tree.ts';

const PROBLEMS_SHOWN = 3;

/** An item that leaves a cancelled root becomes a root, and needs that config for itself. */
export function configsByTop({ configs = [] }: ImportPlan, left: Departure[]): ImportPlan['configs'] {
  const bodies = new Map(configs.map(({ rootKey, body }) => [rootKey, body]));
  const copies = left.flatMap(([item, parent]) => {
    const body = bodies.get(parent.key);
    return body === undefined ? [] : { rootKey: item.key, body };
  });
  return [...configs, ...copies];
}

/** Keeps a config that is not in force in a note, from which a person can take it. */
export async function keepText(tx: ImportTx, arrival: Arrival, key: string, text: string): Promise<void> {
  const part = `kept ${key}`;
  if (arrival.seen[part] === digest(text)) return;
  const body = Buffer.byteLength(text) > LIMITS.body ? cut(text, Math.floor(LIMITS.body / 3)) : text;
  await bringNote(tx, await itemById(tx.db, arrival.id), { key, role: 'queue', body: storable(body) });
  arrival.seen[part] = digest(text);
  arrival.changed.push(part);
}

const worded = (problems: Problem[]): string =>
  problems
    .slice(0, PROBLEMS_SHOWN)
    .map((problem) => describeProblem('config', problem))
    .join(' ');

/** Why the root can't take this config in place of the one that it has. */
async function obstacleTo(tx: ImportTx, arrival: Arrival, root: Item, after: Config): Promise<string | undefined> {
  if (root.parentId) return 'the item is no root here';
  const mine = await rootConfig(tx.db, root.id);
  if (!mine) return undefined;
  if (digest(mine.body) !== arrival.seen.config) return 'another was pushed here';
  const losses = lossesBetween(tx.config, after, [root, ...(await descendantsOf(tx.db, root, { deleted: true }))]);
  const gates = [...new Set(losses.flatMap((loss) => loss.gates))];
  return losses.length ? `${some(losses.map(({ item }) => item.id))} would lose a gate (${some(gates)})` : undefined;
}

async function bringConfig(tx: ImportTx, arrival: Arrival, body: string): Promise<Config> {
  const { db, config, warnings } = tx;
  const previous = (await rootConfig(db, arrival.id))?.fingerprint;
  const fingerprint = fingerprintOf(body);
  if (previous && arrival.seen.config === digest(body)) return config;
  const root = await itemById(db, arrival.id);
  const { parsePushed } = await import('../../../config/pushed.ts');
  const { config: pushed, problems } = parsePushed(body, config);
  const errors = problems.filter(({ severity }) => severity === 'error');
  const refuse = async (why: string, fix: string): Promise<Config> => {
    await keepText(tx, arrival, 'imported-config', body);
    warnings.push(`${label(root)}: ${why} Its text is in the note imported-config: ${fix} with manage_project_config.`);
    return config;
  };
  if (!pushed || errors.length) {
    const why = `its config does not load, so its gates do not hold. ${worded(errors)}`;
    return refuse(why, previous ? 'if the config pushed here lacks them, mend and push it' : 'mend it, and push it');
  }
  const after = { ...config, roots: new Map([...(config.roots ?? []), [root.id, pushed]]) };
  if (previous !== fingerprint) {
    const obstacle = await obstacleTo(tx, arrival, root, after);
    if (obstacle) return refuse(`the source's config was not taken, as ${obstacle}.`, 'push what you want of it');
    await saveRootConfig(db, { rootId: root.id, fingerprint, modifiedAt: db.now, body });
    await record(tx, 'root-config', root.id, { fingerprint, previous, body });
  }
  for (const problem of problems) warnings.push(`${label(root)}: ${worded([problem])}`);
  arrival.seen.config = digest(body);
  arrival.changed.push('config');
  return after;
}

/** Returns the config that holds afterwards. */
export async function bringConfigs(tx: ImportTx, plan: ImportPlan, arrivals: Map<string, Arrival>): Promise<Config> {
  let { config } = tx;
  for (const { rootKey, body } of plan.configs ?? []) {
    const arrival = arrivals.get(rootKey);
    if (arrival) config = await bringConfig({ ...tx, config }, arrival, storable(body));
  }
  return config;
}
