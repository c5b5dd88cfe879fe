/** Which items a run is for, and what its branches are called. */

import { type Item, isPage } from '../../../rules/model/item.ts';
import type { RunRecord } from '../../../rules/model/run.ts';
import { runHoldOf } from '../../../rules/model/state.ts';
import { isParent, isTestFirst, schemaFor } from '../../../rules/policy/policy.ts';
import { conflict } from '../../../rules/text/fault.ts';
import { label } from '../../../rules/text/text.ts';
import { ancestorsOf, descendantsOf, findItem, itemsAnywhere, liveItems } from '../../../store/items/items.ts';
import { runRecords } from '../../../store/project/runs.ts';
import type { Tx } from '../../../work/call/call.ts';
import { leftOpen } from '../../../work/plans/replaced.ts';

export const ALL = 'all';

export type Scope = Pick<RunRecord, 'scope' | 'roots'>;

export const runBranch = (scope: string): string => `taskorch/${scope}`;
export const itemBranch = (scope: string, itemId: string): string => `${runBranch(scope)}-${itemId}`;

/** Its tasks may be red on the way, so they gather on its branch. */
export const isGroup = ({ config }: Pick<Tx, 'config'>, item: Item): boolean =>
  isTestFirst(item) && item.children > 0 && config.checks.size > 0;

/** A permanent parent never closes, so it is neither done nor left to do. */
export const counts = ({ config }: Pick<Tx, 'config'>, item: Item): boolean =>
  !isPage(item) && !(isParent(item) && schemaFor(config, item)?.lifecycle === 'permanent');

/** With no ID, the same command must find the same run again, though that has closed roots since. */
async function impliedScope(tx: Tx, isUnmerged: (record: RunRecord) => Promise<boolean>): Promise<Scope> {
  const items = await liveItems(tx.db);
  const replaced = (await leftOpen(tx)).map(({ root }) => root.id);
  const open = items
    .filter(({ id, depth, role }) => depth === 0 && role !== 'terminal' && !replaced.includes(id))
    .map(({ id }) => id);
  const records = await runRecords(tx.db);
  const whole = records.find(({ scope }) => scope === ALL);
  if (whole && (items.some((item) => runHoldOf(item)?.scope === ALL) || (await isUnmerged(whole))))
    return { scope: ALL, roots: [...new Set([...(whole.roots ?? []), ...open])] };
  const [only, another] = open;
  if (only) return another ? { scope: ALL, roots: open } : { scope: only };
  if (items.every(isPage))
    throw conflict(
      `This project has no items to work on. Bring in a plan first: ${tx.call.command('import', '--track')}`,
    );
  const last = records.find(({ scope }) => scope === ALL || items.some(({ id }) => id === scope));
  return last ? { scope: last.scope, roots: last.roots } : { scope: ALL, roots: [] };
}

export async function scopeFor(
  tx: Tx,
  ref: string | undefined,
  isUnmerged: (record: RunRecord) => Promise<boolean>,
): Promise<Scope> {
  if (ref === undefined) return impliedScope(tx, isUnmerged);
  const item = await findItem(tx.db, ref);
  if (item.role === 'terminal' && item.outcome !== 'done')
    throw conflict(
      `${label(item)} ${isPage(item) ? 'is a reference page, and no work' : 'is cancelled. Reopen it first'}.`,
    );
  const group = (await ancestorsOf(tx.db, item)).find((above) => isGroup(tx, above) && above.role !== 'terminal');
  if (group)
    throw conflict(
      `${label(item)} is verified only with its test-first parent ${label(group)}. Run that: ${tx.call.command('run', group.id)}`,
    );
  return { scope: item.id };
}

/** Parents come before their children. */
export async function itemsIn({ db }: Tx, { scope, roots = [] }: Scope): Promise<Item[]> {
  const items: Item[] = [];
  for (const top of await itemsAnywhere(db, scope === ALL ? roots : [scope]))
    if (top.deletedAt === null) items.push(top, ...(top.children ? await descendantsOf(db, top) : []));
  return items.sort((a, b) => a.depth - b.depth || a.n - b.n);
}
