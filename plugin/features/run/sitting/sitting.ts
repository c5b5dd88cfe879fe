import { setMaxListeners } from 'node:events';
import type { Location } from '../../../project/types.ts';
import type { Leftover, RunEvent, RunRecord, RunWatcher, StopCause } from '../../../rules/model/run.ts';
import { saveRunRecord } from '../../../store/project/runs.ts';
import { Call, type Caller } from '../../../work/call/call.ts';
import type { Workspace } from '../../../work/call/workspace.ts';
import type { Agent } from '../agents/choose.ts';
import type { RunOptions } from './options.ts';
import { OwnBranch } from './own-branch.ts';
import { Purse } from './purse.ts';

/** Every claim of a sitting is made by an actor whose id starts so. */
export const actorPrefix = (token: string): string => `run-${token}`;

/** One process's turn at a run, and what its items share. */
export class Sitting {
  readonly #halt = new AbortController();
  /** Fires when agents and checks must end at once. */
  readonly signal = this.#halt.signal;
  /** The items that this sitting has given up, with the reason. */
  readonly left = new Map<string, Leftover>();
  /** The items that it has finished. */
  readonly finished = new Set<string>();
  readonly purse: Purse;
  /** No more agents are started. What needs none goes on. */
  isClosed = false;
  /** Has the scheduler look again. */
  wake = (): void => {};
  readonly branch: OwnBranch;
  readonly #warned = new Set<string>();
  #merges: Promise<unknown> = Promise.resolve();
  #saves: Promise<unknown> = Promise.resolve();

  constructor(
    readonly workspace: Workspace,
    readonly options: RunOptions,
    readonly agent: Agent,
    readonly record: RunRecord,
    readonly token: string,
    private readonly watcher: RunWatcher,
  ) {
    setMaxListeners(0, this.signal);
    this.purse = new Purse(options.maxCost, options.parallel);
    this.branch = new OwnBranch(workspace.location.root, record, (text) => this.say('warning', text));
  }

  get location(): Location {
    return this.workspace.location;
  }

  /** A call remembers files and check results, so each step takes a new one. */
  call(caller: Caller = {}): Promise<Call> {
    return Call.begin(this.workspace, { actor: { id: actorPrefix(this.token), kind: 'orchestrator' }, ...caller });
  }

  say(kind: RunEvent['kind'], text: string, itemId?: string): void {
    this.watcher.event({ at: Date.now(), kind, itemId, text });
  }

  warnOnce(text: string): void {
    if (!this.#warned.has(text)) this.say('warning', text);
    this.#warned.add(text);
  }

  /** Shows the record as it is now, and stores it. A save that fails is made up for by the next. */
  publish(): Promise<unknown> {
    this.watcher.update(this.record);
    this.#saves = this.#saves
      .then(async () => (await this.workspace.store()).write((db) => saveRunRecord(db, this.record)))
      .catch(() => {});
    return this.#saves;
  }

  /** Names what keeps more work from being taken up. The first cause stays, unless the run is then cut short. */
  note(cause: StopCause, reason: string): void {
    if (this.record.stoppedBy) return;
    Object.assign(this.record, { stoppedBy: cause, stopReason: reason });
  }

  close(cause: StopCause, reason: string): void {
    if (!this.isClosed) this.record.stoppedBy = undefined;
    this.isClosed = true;
    this.note(cause, reason);
    this.wake();
  }

  halt(cause: StopCause, reason: string): void {
    if (this.signal.aborted) return;
    this.isClosed = false;
    this.close(cause, reason);
    this.#halt.abort();
  }

  /** Whether another agent may be started. It closes the run if its money is spent. */
  mayPay(): boolean {
    const { maxCost } = this.options;
    const { spent } = this.purse;
    if (!this.isClosed && maxCost !== undefined && spent >= maxCost - 1e-9)
      this.close('max-cost', `Its agents have reported $${spent.toFixed(2)}, and --max-cost is ${maxCost}.`);
    return !this.isClosed;
  }

  /** Branches that are shared move one item at a time. */
  inTurn<T>(work: () => Promise<T>): Promise<T> {
    const turn = this.#merges.then(work);
    this.#merges = turn.catch(() => {});
    return turn;
  }
}
