import { isTrusted } from '../../checks/trust.ts';
import type { Item } from '../../rules/model/item.ts';
import { hasPendingCascade } from '../../rules/moves/cascade.ts';
import { some } from '../../rules/text/text.ts';
import { entries } from '../../store/history/history.ts';
import { ancestorsOf, itemById } from '../../store/items/items.ts';
import { itemsThatAre } from '../../store/items/lists.ts';
import type { Tx } from '../call/call.ts';
import { blockersOf, holdsAmong, startsLeft } from '../gates/facts.ts';
import { unapprovedParents } from '../gates/unapproved.ts';
import { stateOf, type Tree } from './progress.ts';

/** Why an item can't go on, a phrase for each cause. */
export async function whyBlocked(tx: Tx, id: string): Promise<string[]> {
  const item = await itemById(tx.db, id);
  const ancestors = await ancestorsOf(tx.db, item);
  const reasons: string[] = [];
  if (item.role === 'blocked') {
    const [move] = await entries(tx.db, { itemId: id, kind: 'moved' }, 1);
    const said = move?.detail.summary || item.statusLabel;
    reasons.push(said && said !== 'blocked' ? `on hold: ${said}` : 'on hold');
  }
  for (const { fromItemId, title, requiredRole, via } of await blockersOf(tx, item, ancestors)) {
    const until = requiredRole === 'terminal' ? '' : ` to reach ${requiredRole}:`;
    reasons.push(`${via ? `its ancestor ${via} ` : ''}waits for ${fromItemId}${until} ${title}`);
  }
  for (const { itemId, reason } of holdsAmong(tx.config, ancestors)) {
    if (reason === 'dependency') continue;
    reasons.push(`its ancestor ${itemId} ${reason === 'blocked' ? 'is on hold' : 'needs approval to start'}`);
  }
  return reasons;
}

export interface Request {
  itemId?: string;
  title: string;
  needs: string;
  command?: string;
}

/** What goes no further until a person acts. */
export async function waitingForPerson(tx: Tx, { branches }: Tree, top?: Item): Promise<Request[]> {
  const found: Request[] = [];
  if (tx.call.loaded.error)
    found.push({ title: 'The config has an error', needs: 'fix it', command: 'taskorch schemas validate' });
  const untrusted = [...tx.config.checks.values()].filter((check) => !isTrusted(tx.call.workspace.location, check));
  if (untrusted.length) {
    const title = `Checks that may not run yet: ${some(untrusted.map(({ name }) => name))}`;
    found.push({ title, needs: 'read and allow them', command: 'taskorch trust' });
  }
  if ((await startsLeft(tx)) === 0)
    found.push({ title: 'The budget of starts is spent', needs: 'refill it', command: 'taskorch refill' });
  const unapproved = new Set(await unapprovedParents(tx));
  for (const { item } of branches) {
    const point = item.awaiting ?? (unapproved.has(item.id) && 'start');
    if (!point || item.role === 'terminal') continue;
    const command = `taskorch approve ${item.id}`;
    found.push({ itemId: item.id, title: item.title, needs: `approve its ${point}`, command });
  }
  const { items } = await itemsThatAre(tx.db, 'cascading', { ancestor: top }, { limit: branches.length + 1 });
  for (const item of top ? [top, ...items] : items) {
    // A start that was only suggested holds nothing up, and a blocked parent can't be finished yet.
    if (item.pendingCascade === 'first_task_started' || stateOf(item) === 'blocked') continue;
    if (item.awaiting || !hasPendingCascade(tx.config, item)) continue;
    const needs = 'its children are finished: tell the agent whether to finish it';
    found.push({ itemId: item.id, title: item.title, needs });
  }
  return found;
}
