/** Takes up what is ready, as many at once as allowed, until nothing more can move. */

import { tipOf } from '../../git/worktrees/branches.ts';
import { ancestorIds, type Item, PRIORITIES } from '../../rules/model/item.ts';
import { countIn, noProgress } from '../../rules/model/progress.ts';
import type { Leftover } from '../../rules/model/run.ts';
import { holdForRun, runHoldOf } from '../../rules/model/state.ts';
import { plural } from '../../rules/text/text.ts';
import { itemById } from '../../store/items/items.ts';
import { updateItem } from '../../store/items/writes.ts';
import type { Tx } from '../../work/call/call.ts';
import { record as recordEntry } from '../../work/call/journal.ts';
import { RUN_HEARTBEAT_MS } from '../../work/standing/runs.ts';
import { keepInStep } from '../tracking/keep-in-step.ts';
import { lastMoveOf } from './item/give-up.ts';
import { budgetSpent } from './item/hindered.ts';
import type { Lane } from './item/lane.ts';
import type { Place } from './item/take-up.ts';
import { takeTurn } from './item/turn.ts';
import { counts, isGroup, itemsIn } from './sitting/scope.ts';
import type { Sitting } from './sitting/sitting.ts';
import { advanceCommand, standingOf, type View } from './sitting/standing.ts';

/** How soon a change by somebody else is seen, such as a new task or a cancel. */
const LOOK_MS = RUN_HEARTBEAT_MS / 3;
/** The turns that an item may end with "later" while nothing else moves. */
const MOST_VAIN_TURNS = 3;

/** What is begun comes first, and a parent before what is under it. */
export const inTurnOrder = (a: Item, b: Item): number =>
  Number(!runHoldOf(a)?.merging) - Number(!runHoldOf(b)?.merging) ||
  Number(!a.children) - Number(!b.children) ||
  Number(!runHoldOf(a)) - Number(!runHoldOf(b)) ||
  PRIORITIES.indexOf(a.priority) - PRIORITIES.indexOf(b.priority) ||
  a.n - b.n;

export async function viewOf(tx: Tx, { record, token }: Pick<Sitting, 'record' | 'token'>): Promise<View> {
  const items = await itemsIn(tx, record);
  const { done, total } = items.reduce((progress, item) => countIn(progress, item), noProgress());
  record.progress = { done, total };
  return { scope: record.scope, token, inScope: new Map(items.map((item) => [item.id, item])) };
}

export async function whyBlocked(tx: Tx, { id }: Item): Promise<Pick<Leftover, 'why' | 'fix'>> {
  const { summary: why = 'It is on hold.' } = await lastMoveOf(tx, id);
  return { why, fix: advanceCommand(id, 'resume') };
}

/** For those who watch. The run's end works these out in full. */
async function showLeftovers(tx: Tx, { record, left }: Sitting, { inScope }: View): Promise<void> {
  const blocked: Leftover[] = [];
  for (const item of inScope.values())
    if (item.role === 'blocked') blocked.push({ itemId: item.id, title: item.title, ...(await whyBlocked(tx, item)) });
  Object.assign(record, { blocked, waiting: [...left.values()] });
}

function needsAgent(item: Item): boolean {
  const hold = runHoldOf(item);
  return item.openChildren > 0 || Boolean(hold?.refusal || hold?.before) || (item.children === 0 && !hold?.worked);
}

/** A parent whose own branch holds work can only close by a merge, so the person's word is taken as an approval. */
async function leaveToPerson(sitting: Sitting, parent: Item): Promise<boolean> {
  const hold = runHoldOf(parent);
  const hasWork = hold && ![undefined, hold.fork].includes(await tipOf(sitting.location.root, hold.branch));
  await (await sitting.call()).write(async (tx) => {
    const item = await itemById(tx.db, parent.id);
    if (!hasWork) return updateItem(tx.db, item, holdForRun(item, undefined));
    const edit = { before: { requiresVerification: false }, after: { requiresVerification: true } };
    await updateItem(tx.db, item, edit.after);
    return recordEntry(tx, 'updated', item.id, edit);
  });
  return Boolean(hasWork);
}

export class Schedule {
  readonly #running = new Set<string>();
  readonly #lanes = new Set<Lane>();
  /** The items that need an agent which this sitting no longer starts. */
  readonly #paused = new Set<string>();
  readonly #vainTurns = new Map<string, number>();
  /** The tasks that count towards `--max-items`. */
  readonly #taken = new Set<string>();

  /** The items that were left while they awaited an approval. */
  readonly #asked = new Set<string>();

  constructor(private readonly sitting: Sitting) {}

  #isAllowed(item: Item): boolean {
    const { sitting } = this;
    const { maxItems = Number.POSITIVE_INFINITY } = sitting.options;
    if (!needsAgent(item)) return true;
    if (!sitting.mayPay()) return false;
    if (this.#taken.has(item.id) || (item.children > 0 && item.openChildren === 0)) return true;
    if (this.#taken.size >= maxItems) sitting.note('max-items', `It has taken up ${plural(maxItems, 'task')}.`);
    else if (item.children === 0) return Boolean(this.#taken.add(item.id));
    return this.#taken.size < maxItems;
  }

  /** A person may decide while the rest goes on. */
  #readmitDecided({ inScope }: View): void {
    const { left } = this.sitting;
    for (const id of left.keys()) {
      if (inScope.get(id)?.awaiting) this.#asked.add(id);
      else if (this.#asked.delete(id)) left.delete(id);
    }
  }

  async #pick(tx: Tx): Promise<{ places: Place[]; closing: Item[] }> {
    const { sitting } = this;
    const view = await viewOf(tx, sitting);
    this.#readmitDecided(view);
    await showLeftovers(tx, sitting, view);
    const [places, closing]: [Place[], Item[]] = [[], []];
    const busy = new Set(this.#running);
    const busyBelow = new Set([...busy].flatMap((id) => ancestorIds(view.inScope.get(id) ?? { path: '' })));
    const isOpen = (item: Item): boolean =>
      !['terminal', 'blocked'].includes(item.role) && !sitting.left.has(item.id) && !this.#paused.has(item.id);
    for (const item of [...view.inScope.values()].filter(isOpen).sort(inTurnOrder)) {
      if (busy.size >= sitting.options.parallel) break;
      const line = [...ancestorIds(item), item.id];
      if (busyBelow.has(item.id) || line.some((id) => busy.has(id)) || !counts(tx, item)) continue;
      const { is } = await standingOf(tx, view, item);
      if (is === 'closing' && runHoldOf(item)) closing.push(item);
      if (is === 'unaffordable') sitting.note('budget', budgetSpent(tx.call.command('refill')));
      if (is !== 'ready' || !this.#isAllowed(item)) continue;
      const parents = ancestorIds(item).flatMap((id) => view.inScope.get(id) ?? []);
      const above = parents
        .filter((one) => counts(tx, one))
        .map((parent) => ({ parent, isGroup: isGroup(tx, parent) }));
      places.push({ item, above });
      busy.add(item.id);
    }
    return { places, closing };
  }

  async #take(place: Place): Promise<void> {
    const { sitting } = this;
    const { id, title } = place.item;
    this.#running.add(id);
    const { kind } = await takeTurn(sitting, place, this.#lanes);
    if (kind === 'paused') this.#paused.add(id);
    if (kind === 'done') this.#vainTurns.clear();
    const vain = kind === 'later' ? (this.#vainTurns.get(id) ?? 0) + 1 : 0;
    this.#vainTurns.set(id, vain);
    if (vain > MOST_VAIN_TURNS)
      sitting.left.set(id, { itemId: id, title, why: 'Its gates keep it from going on.', fix: ['show', id] });
    this.#running.delete(id);
    sitting.wake();
  }

  /** Returns whether there is reason to look again at once. */
  async #fill(): Promise<boolean> {
    const { sitting } = this;
    const call = await sitting.call();
    await keepInStep(call);
    const { places, closing } = await call.read((tx) => this.#pick(tx));
    for (const place of places) void this.#take(place);
    let asksApproval = false;
    for (const parent of closing) asksApproval = (await leaveToPerson(sitting, parent)) || asksApproval;
    void sitting.publish();
    return asksApproval;
  }

  async run(onError: (error: unknown) => void): Promise<void> {
    const { sitting } = this;
    const timer = setInterval(() => {
      for (const lane of this.#lanes) void lane.renew();
      sitting.wake();
    }, LOOK_MS);
    for (;;) {
      let isStale = false;
      const woken = new Promise<void>((resolve) => {
        sitting.wake = () => {
          isStale = true;
          resolve();
        };
      });
      if (!sitting.signal.aborted && (await this.#fill().catch(onError))) continue;
      if (this.#running.size === 0 && !isStale) break;
      await woken;
    }
    clearInterval(timer);
  }
}
