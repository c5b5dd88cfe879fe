import { describeProblem } from '../../config/loaded.ts';
import type { Config, Problem } from '../../rules/model/config.ts';
import type { Item } from '../../rules/model/item.ts';
import { invalid } from '../../rules/text/fault.ts';
import { isoTime, label, some } from '../../rules/text/text.ts';
import { descendantsOf, findItem } from '../../store/items/items.ts';
import { deleteRootConfig, fingerprintOf, rootConfig, saveRootConfig } from '../../store/project/root-configs.ts';
import type { Tx } from '../call/call.ts';
import { requireSoundConfig } from '../call/call.ts';
import { record } from '../call/journal.ts';
import { guardDoors } from '../gates/side-doors.ts';
import { lossesBetween } from './schema-impact.ts';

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

async function guardGates(tx: Tx, root: Item, next: Config | undefined): Promise<void> {
  const roots = new Map(tx.config.roots);
  if (next) roots.set(root.id, next);
  else roots.delete(root.id);
  const below = await descendantsOf(tx.db, root, { deleted: true });
  const losses = lossesBetween(tx.config, { ...tx.config, roots }, [root, ...below]);
  const doors = losses.map(({ item, gates }) => `${item.id} would lose a gate (${gates.join(', ')})`);
  await guardDoors(tx, root, doors);
}

/** Takes a root's config away, unless an unfinished item would lose a gate by it. The history keeps its text. */
export async function removeRootConfig(tx: Tx, root: Item, body: string): Promise<void> {
  requireSoundConfig(tx, 'The removal of a pushed config');
  await guardGates(tx, root, undefined);
  await deleteRootConfig(tx.db, root.id);
  await record(tx, 'root-config', root.id, { fingerprint: fingerprintOf(body), body, removed: true });
}

/** Replaces a root's config, unless an unfinished item would lose a gate by it. */
export async function pushRootConfig(tx: Tx, root: Item, body: string) {
  const { db, config } = tx;
  requireSoundConfig(tx, 'A pushed config');
  const { parsePushed } = await import('../../config/pushed.ts');
  const { config: pushed, ignoredSections, problems } = parsePushed(body, config);
  const errors = worded(problems, 'error');
  if (errors.length || !pushed) {
    const checks = some([...config.checks.keys()], 20) || 'none';
    throw invalid(`${errors.join('\n')}\nNothing was stored. A push defines no check; the server's are: ${checks}.`);
  }
  const fingerprint = fingerprintOf(body);
  const stored = await rootConfig(db, root.id);
  const previous = stored?.fingerprint;
  if (previous !== fingerprint) {
    await guardGates(tx, root, pushed);
    await saveRootConfig(db, { rootId: root.id, fingerprint, modifiedAt: db.now, body });
    await record(tx, 'root-config', root.id, { fingerprint, previous, body });
  }
  const warnings = worded(problems, 'warning');
  const updatedAt = isoTime(stored && previous === fingerprint ? stored.modifiedAt : db.now);
  return { rootId: root.id, fingerprint, updatedAt, ignoredSections, warnings: warnings.length ? warnings : undefined };
}
