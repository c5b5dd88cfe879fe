import { entries } from '../../store/history/history.ts';
import { rootConfig } from '../../store/project/root-configs.ts';
import type { Db } from '../../store/sql/db.ts';

const PUSHES_REMEMBERED = 20;

/**
 * Whether a text is a root's config, one of the 20 that came before it, or neither. `digest` is the text's SHA-256 in
 * hex, whole or cut to our fingerprint.
 */
export async function relationOf(
  db: Db,
  rootId: string,
  digest: string,
): Promise<'current' | 'superseded' | 'unknown'> {
  const isIt = (fingerprint?: string): boolean => Boolean(fingerprint && digest.toLowerCase().startsWith(fingerprint));
  if (isIt((await rootConfig(db, rootId))?.fingerprint)) return 'current';
  const pushes = await entries(db, { itemId: rootId, kind: 'root-config' }, PUSHES_REMEMBERED);
  // An imported config has no entry of its own, but the push that replaced it names it.
  return pushes.some(({ detail }) => isIt(detail.fingerprint) || isIt(detail.previous)) ? 'superseded' : 'unknown';
}
