import type { Worktree } from '../../../git/worktrees/worktree.ts';
import { type Item, liveClaim } from '../../../rules/model/item.ts';
import type { Activity, RunEvent, RunHold, RunStep } from '../../../rules/model/run.ts';
import { formerHolders, holdForRun, runHoldOf } from '../../../rules/model/state.ts';
import { clip } from '../../../rules/text/text.ts';
import { itemsAnywhere } from '../../../store/items/items.ts';
import { updateItem } from '../../../store/items/writes.ts';
import type { Call, Caller, Tx } from '../../../work/call/call.ts';
import { record } from '../../../work/call/journal.ts';
import { claim, giveUp } from '../../../work/claims/claims.ts';
import { pathless } from '../../report/pathless.ts';
import { actorPrefix, type Sitting } from '../sitting/sitting.ts';

/** Long enough for a laptop's nap. A dead runner's claims are freed at once by the next. */
const CLAIM_SECONDS = 900;

/** The item was cancelled, deleted, finished or taken by someone else. The message says which. */
export class Lost extends Error {}

/** How an item's turn ends. `later`: it can go on once something else has moved. */
export type Ending =
  { kind: 'done' | 'later' | 'paused' | 'blocked' } | { kind: 'waiting'; why: string; fix?: string[] };

/** One item while a sitting works on it. */
export class Lane {
  readonly id: string;
  readonly activity: Activity;
  /** The runner's own actor for this item, as an actor holds one claim. */
  readonly runner: string;
  /** Who holds the claim: the runner, or the agent that runs now. */
  holder: string;
  worktree!: Worktree;
  /** The time that its agents have taken in this sitting. */
  agentMs = 0;
  /** The planners and reviewers in a row that have left it where it was. */
  fruitless = 0;
  /** What went wrong with the last of them. */
  lastFault = '';
  /** Ends its agent when the item is lost. */
  readonly loss = new AbortController();

  constructor(
    readonly sitting: Sitting,
    item: Item,
    public hold: RunHold,
  ) {
    this.id = item.id;
    this.runner = `${actorPrefix(sitting.token)}-${item.id}`;
    this.holder = this.runner;
    this.activity = {
      itemId: item.id,
      title: item.title,
      phase: 'setup',
      attempt: hold.attempts + 1,
      since: Date.now(),
    };
  }

  call(caller: Caller = {}): Promise<Call> {
    const actor = { id: this.runner, kind: 'orchestrator' };
    return this.sitting.call({ actor, cwd: this.worktree?.workdir, ...caller });
  }

  /** The item as it is in this transaction, if it is still the run's. */
  async own({ db }: Tx): Promise<Item> {
    const [item] = await itemsAnywhere(db, [this.id]);
    if (!item || item.deletedAt !== null) throw new Lost('It was deleted during the run.');
    if (item.role === 'terminal') throw new Lost(`It was ${item.outcome ?? 'closed'} during the run.`);
    const holder = liveClaim(item, db.now) ?? this.holder;
    if (!holder.startsWith(this.runner)) throw new Lost(`${holder} has claimed it.`);
    if (runHoldOf(item)?.scope !== this.hold.scope || formerHolders(item).includes(this.holder))
      throw new Lost('A person released it during the run.');
    return item;
  }

  async read<T>(work: (tx: Tx, item: Item) => Promise<T>): Promise<T> {
    return (await this.call()).read(async (tx) => work(tx, await this.own(tx)));
  }

  async write<T>(work: (tx: Tx, item: Item) => Promise<T>): Promise<T> {
    return (await this.call()).write(async (tx) => work(tx, await this.own(tx)));
  }

  item(): Promise<Item> {
    return this.read(async (_, item) => item);
  }

  /** Changes the hold, with the history's entry and any other write that must not be parted from that. */
  async keep(change: Partial<RunHold>, step?: RunStep, also?: (tx: Tx, item: Item) => Promise<unknown>): Promise<void> {
    const hold = { ...this.hold, ...change };
    await this.write(async (tx, item) => {
      await updateItem(tx.db, item, holdForRun(item, hold));
      await also?.(tx, item);
      if (step) await record(tx, 'run', item.id, step);
    });
    this.hold = hold;
  }

  /** Claims the item for the runner or one of its agents, or renews that claim. */
  async claimFor(tx: Tx, item: Item, actorId: string): Promise<void> {
    if (item.claimedBy !== actorId && item.claimedBy?.startsWith(this.runner)) await giveUp(tx, item, item.claimedBy);
    await claim(tx, item, actorId, CLAIM_SECONDS);
  }

  async renew(): Promise<void> {
    await this.write(async (tx, item) => {
      if (item.claimedBy?.startsWith(this.runner)) await claim(tx, item, item.claimedBy, CLAIM_SECONDS);
    }).catch((error: unknown) => error instanceof Lost && this.loss.abort());
  }

  /** A move's summary is read on other machines too, and a check's output names this one's folders. */
  summaryOf(text: string, most: number): string {
    return clip(pathless(text, this.worktree.workdir), most);
  }

  enter(phase: Activity['phase']): void {
    if (phase === this.activity.phase) return;
    this.activity.phase = phase;
    void this.sitting.publish();
  }

  say(kind: RunEvent['kind'], text: string): void {
    this.sitting.say(kind, text, this.id);
  }
}
