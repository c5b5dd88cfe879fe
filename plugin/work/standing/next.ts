import { holdsAmong } from '../../rules/gates/ancestors.ts';
import { type Item, liveClaim } from '../../rules/model/item.ts';
import { runHoldOf } from '../../rules/model/state.ts';
import { sourceOf } from '../../rules/plans/plan-id.ts';
import { ancestorsOf, itemById } from '../../store/items/items.ts';
import type { Filter } from '../../store/items/lists.ts';
import type { Candidate, Order } from '../../store/items/unblocked.ts';
import { unblockedItems } from '../../store/items/unblocked.ts';
import type { Tx } from '../call/call.ts';
import { leftOpen } from '../plans/replaced.ts';
import { unverifiedBlockers } from '../tests/test-first.ts';

const SPARE_AT_HEAD = 8;

interface NextOptions {
  limit: number;
  orderBy?: Order;
  includeClaimed?: boolean;
  /** Locks what it finds, and passes over rows that another transaction has locked. */
  toClaim?: boolean;
}

export interface Offer {
  item: Item;
  ancestors: Item[];
}

/** Only a prd.json is ever replaced, so other work costs no look at a file. */
async function isInReplacedPlan(tx: Tx, ancestors: Item[]): Promise<boolean> {
  const plan = ancestors.find((above) => sourceOf(above).format === 'ralph');
  return plan !== undefined && (await leftOpen(tx)).some(({ root }) => root.id === plan.id);
}

/**
 * The items that can be taken up now. The store's indexes know about blockers and holds. What depends on the config
 * or the clock, an ancestor's start approval or claim, is judged here, once for each parent.
 */
export async function nextItems(
  tx: Tx,
  filter: Filter,
  { limit, orderBy = 'priority', includeClaimed, toClaim }: NextOptions,
): Promise<Offer[]> {
  const { db, config, actor } = tx;
  const claimStatus = includeClaimed ? undefined : 'unclaimed';
  const reader = (tags?: string[]) => unblockedItems(db, { ...filter, tags, claimStatus }, orderBy, toClaim);
  const free = new Map<string, Item[] | undefined>([['', []]]);
  const isScoped = Boolean(filter.ancestor ?? filter.itemId ?? filter.parent);
  const unlessHeld = async (path: string): Promise<Item[] | undefined> => {
    const ancestors = await ancestorsOf(db, { path });
    if (!isScoped && (await isInReplacedPlan(tx, ancestors))) return undefined;
    const taken =
      !includeClaimed && ancestors.some((above) => ![undefined, actor?.id].includes(liveClaim(above, db.now)));
    return taken || holdsAmong(config, ancestors).length ? undefined : ancestors;
  };

  const fills = async (found: Offer[], rows: Candidate[]): Promise<boolean> => {
    for (const { id, path, item: read } of rows) {
      if (!free.has(path)) free.set(path, await unlessHeld(path));
      const ancestors = free.get(path);
      if (!ancestors) continue;
      const item = read ?? (await itemById(db, id));
      if (runHoldOf(item) && !includeClaimed && !tx.call.caller.merges) continue;
      if ((await unverifiedBlockers(tx, item, ancestors)).length === 0 && found.push({ item, ancestors }) === limit)
        return true;
    }
    return false;
  };

  // Asking by tag may read every item that has it. A common tag is found sooner at the head of the queue.
  if (filter.tags?.length) {
    const wanted = new Set(filter.tags.map((tag) => tag.toLowerCase()));
    const head = await (await reader())(limit + SPARE_AT_HEAD, 0);
    const tagged = head.filter(({ tags }) =>
      (JSON.parse(tags) as string[]).some((tag) => wanted.has(tag.toLowerCase())),
    );
    const found: Offer[] = [];
    if (tagged.length >= limit && (await fills(found, tagged))) return found;
  }

  const read = await reader(filter.tags);
  const found: Offer[] = [];
  for (let offset = 0, size = limit; ; offset += size, size *= 8) {
    const rows = await read(size, offset);
    if ((await fills(found, rows)) || rows.length < size) return found;
  }
}
