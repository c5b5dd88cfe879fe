import { blockingEnds, type Dependency, rankOf } from '../../../rules/model/item.ts';
import { cyclicAmong } from '../../../rules/model/wait-cycles.ts';
import { insertLink, linksBetween, removeLink, type Wait, waitsOf } from '../../../store/items/dependencies.ts';
import { newRowId } from '../../../store/items/notes.ts';
import { everyLiveId, wholeFamily } from '../../../store/transfer/imports.ts';
import type { Tx } from '../../../work/call/call.ts';
import type { PlannedLink } from '../source/plan.ts';
import type { Arrival, Brought, ImportTx, Tick } from './arrival.ts';
import { nameOf } from './repair-fields.ts';

interface Candidate {
  link: Dependency;
  wait?: Wait;
  /** The end that remembers the link: the one that waits. */
  owner: Arrival;
  other: Arrival;
  part: string;
}

const thresholdOf = ({ unblockAt }: Dependency) => unblockAt ?? 'terminal';

const isStricter = (link: Dependency, than: Dependency): boolean =>
  link.type !== 'RELATES_TO' && rankOf(thresholdOf(link)) > rankOf(thresholdOf(than));

/** What the baseline keeps of a link. */
const markOf = (link: Dependency): string => (link.type === 'RELATES_TO' ? '1' : thresholdOf(link));

function candidatesOf({ db, warnings }: ImportTx, links: PlannedLink[], { arrivals, gone }: Brought) {
  const found = new Map<string, Candidate>();
  for (const { fromKey, toKey, type, unblockAt = null } of links) {
    if (gone.has(fromKey) || gone.has(toKey)) continue;
    const [from, to] = [arrivals.get(fromKey), arrivals.get(toKey)];
    if (!from || !to || from === to) {
      const [a, b] = [from ? nameOf(from.planned) : fromKey, to ? nameOf(to.planned) : toKey];
      const why = from && to ? 'it links the item to itself' : `${from ? b : a} does not exist`;
      warnings.push(`The link from ${a} to ${b} was left out: ${why}.`);
      continue;
    }
    const link = { id: newRowId(), fromItemId: from.id, toItemId: to.id, type, unblockAt, createdAt: db.now };
    const ends = blockingEnds(link);
    const [owner, other] = (ends ? type === 'BLOCKS' : fromKey < toKey) ? [to, from] : [from, to];
    const part = `${ends ? 'blocker' : 'relation'} ${other.id}`;
    const name = `${owner.id} ${part}`;
    // A source can say one wait twice, once from each end, and then both must hold.
    const twin = found.get(name);
    if (!twin || isStricter(link, twin.link))
      found.set(name, { link, wait: ends && { ...ends, unblockAt }, owner, other, part });
  }
  return found;
}

async function storedLink({ db }: Tx, owner: Arrival, part: string): Promise<Dependency | undefined> {
  const [kind, other = ''] = part.split(' ');
  const blocker = kind === 'blocker' ? other : undefined;
  return (await linksBetween(db, owner.id, other)).find((link) => blockingEnds(link)?.blocker === blocker);
}

/** Adds the links that the source has gained and removes those that it has lost. Returns how many it added. */
export async function bringLinks(tx: ImportTx, links: PlannedLink[], brought: Brought, tick: Tick): Promise<number> {
  const { db, warnings } = tx;
  const candidates = candidatesOf(tx, links, brought);
  const present = new Set([...brought.arrivals.values()].map(({ id }) => id));
  for (const owner of brought.arrivals.values()) {
    for (const part of owner.isNew || owner.planned.unsaid?.includes('blockers') ? [] : Object.keys(owner.seen)) {
      const other = /^(?:blocker|relation) (.+)/.exec(part)?.[1];
      if (!other || !present.has(other) || candidates.has(`${owner.id} ${part}`)) continue;
      const link = await storedLink(tx, owner, part);
      if (link && (await owner.worked())) {
        warnings.push(`${nameOf(owner.planned)}: it keeps its ${part}, as it has been worked on here.`);
        continue;
      }
      if (link) await removeLink(db, link);
      owner.seen[part] = undefined;
      owner.changed.push(part);
    }
  }

  const fresh: (Candidate & { stored?: Dependency })[] = [];
  for (const candidate of candidates.values()) {
    const { link, owner, other, part } = candidate;
    if (owner.seen[part] === markOf(link)) continue;
    const stored = owner.isNew || other.isNew ? undefined : await storedLink(tx, owner, part);
    if (!owner.seen[part] || (stored && isStricter(link, stored))) fresh.push({ ...candidate, stored });
  }
  const waits = fresh.flatMap(({ wait }) => wait ?? []);
  const cyclic = waits.length
    ? cyclicAmong(waits, await waitsOf(db, 'blocker', await everyLiveId(db)), await wholeFamily(db))
    : new Set<Wait>();
  let added = 0;
  for (const { link, wait, owner, other, part, stored } of fresh) {
    tick(fresh.length);
    if (wait && cyclic.has(wait)) {
      warnings.push(`${nameOf(owner.planned)}: it does not wait for ${nameOf(other.planned)}, as that makes a cycle.`);
      continue;
    }
    owner.seen[part] = markOf(link);
    owner.changed.push(part);
    if (stored && !isStricter(link, stored)) continue;
    if (stored) await removeLink(db, stored);
    await insertLink(db, link);
    added++;
  }
  return added;
}
