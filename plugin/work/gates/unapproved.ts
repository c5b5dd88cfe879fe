import { holdsAmong, unapprovedAmong } from '../../rules/gates/ancestors.ts';
import { ancestorsOf } from '../../store/items/items.ts';
import { queuedParents } from '../../store/items/lists.ts';
import type { Tx } from '../call/call.ts';

/** The parents that hold back what is under them for want of a start approval. The store can't know: the config decides. */
export async function unapprovedParents({ db, config }: Tx): Promise<string[]> {
  const sources = [config, ...(config.roots?.values() ?? [])].flatMap(({ schemas, traits, flows }) => [
    ...schemas.values(),
    ...traits.values(),
    ...flows.values(),
  ]);
  if (!sources.some(({ approval }) => approval.includes('start'))) return [];
  const ids = new Set<string>();
  for (const parent of await queuedParents(db)) {
    const holds = holdsAmong(config, [...(await ancestorsOf(db, parent)), parent]);
    for (const { id } of unapprovedAmong(holds)) ids.add(id);
  }
  return [...ids];
}
