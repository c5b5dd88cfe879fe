import { blockingEnds, type Dependency, type DependencyType, type Threshold } from '../../rules/model/item.ts';
import { conflict, invalid } from '../../rules/text/fault.ts';
import { insertLink, linksBetween, ownerOf, removeLink } from '../../store/items/dependencies.ts';
import { newRowId } from '../../store/items/notes.ts';
import type { Tx } from '../call/call.ts';
import { record } from '../call/journal.ts';
import { refuseCycleThrough } from './cycles.ts';

export interface LinkDraft {
  fromItemId: string;
  toItemId: string;
  type?: DependencyType;
  unblockAt?: Threshold;
}

async function recordLink(tx: Tx, kind: 'dependency' | 'dependency-removed', link: Dependency): Promise<void> {
  const { fromItemId, toItemId, type, unblockAt } = link;
  const blocker = blockingEnds(link)?.blocker;
  await record(tx, kind, ownerOf(link), { fromItemId, toItemId, type, unblockAt: unblockAt ?? undefined, blocker });
}

/** Both ends are ids of live items. */
export async function addLink(
  tx: Tx,
  { fromItemId, toItemId, type = 'BLOCKS', unblockAt }: LinkDraft,
): Promise<Dependency> {
  const { db } = tx;
  if (fromItemId === toItemId) throw invalid(`An item can't depend on itself (${fromItemId}): that is a cycle.`);
  if (type === 'RELATES_TO' && unblockAt) throw invalid('A RELATES_TO link blocks nothing, so it takes no unblockAt.');
  const link: Dependency = {
    id: newRowId(),
    fromItemId,
    toItemId,
    type,
    unblockAt: unblockAt ?? null,
    createdAt: db.now,
  };
  const ends = blockingEnds(link);
  const twin = (await linksBetween(db, fromItemId, toItemId)).find((other) =>
    ends ? blockingEnds(other)?.blocker === ends.blocker : other.type === type && other.fromItemId === fromItemId,
  );
  if (twin) throw conflict(`That dependency already exists, as ${twin.id}. To change it, delete it first.`);
  if (ends) await refuseCycleThrough(db, { ...ends, unblockAt: link.unblockAt });
  await insertLink(db, link);
  await recordLink(tx, 'dependency', link);
  return link;
}

export async function dropLink(tx: Tx, link: Dependency): Promise<void> {
  await removeLink(tx.db, link);
  await recordLink(tx, 'dependency-removed', link);
}
