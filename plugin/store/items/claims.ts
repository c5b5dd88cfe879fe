import type { Item } from '../../rules/model/item.ts';
import type { Db } from '../sql/db.ts';
import { selectItems } from './rows.ts';

/** Expired ones too. */
export const itemsClaimedBy = (db: Db, actorId: string): Promise<Item[]> =>
  selectItems(db, 'WHERE i.claimed_by = ?', actorId);

export const itemsUnderClaim = (db: Db): Promise<Item[]> =>
  selectItems(db, 'WHERE i.claimed_by IS NOT NULL AND i.claim_expires_at > ? ORDER BY i.claimed_at', db.now);
