import { commandLine } from '../../project/installation.ts';
import { runAgentHere } from '../../project/run-agent.ts';
import type { Actor } from '../../rules/model/actor.ts';
import { runActor } from '../../rules/model/actor.ts';
import type { Config, LoadedConfig } from '../../rules/model/config.ts';
import type { Grant } from '../../rules/model/grant.ts';
import type { RunAgent } from '../../rules/model/run.ts';
import { conflict, Fault } from '../../rules/text/fault.ts';
import { insertAdjustments } from '../../store/history/history.ts';
import type { Db } from '../../store/sql/db.ts';
import { limitedTo } from '../../store/sql/reach.ts';
import { lastSeen, noteConfigChange } from './config-changes.ts';
import { withPins } from './kept-configs.ts';
import type { Request } from './replay.ts';
import { withRootConfigs } from './root-configs.ts';
import type { Workspace } from './workspace.ts';

export interface Question {
  /** The decisive fact first. They must pass `fitsScreen`. */
  lines: string[];
  /** Our own words beside the choice, of 57 columns at most. */
  hint: string;
}

export interface Answer {
  /** `none`: the question was dismissed, or never shown. */
  verdict: 'yes' | 'no' | 'none';
  reason?: string;
}

/** Who is calling, and what their channel can do. */
export interface Caller {
  actor?: Actor;
  /** The folder that the caller works in, where the host says. */
  cwd?: string;
  /** The channel has shown that this is a person. No argument sets it. */
  person?: boolean;
  /** A plan's ticked boxes may come in as done. Unlike `person`, this lifts no gate from an item that is here. */
  bringsTicks?: boolean;
  /** It is a run's own step, which merges what it finishes. No argument sets it. */
  merges?: true;
  /** It is an agent that a run has started. Only `Call.begin` sets it. */
  runAgent?: RunAgent;
  /** The token that an HTTP caller showed. A local caller has none, and no limit. */
  grant?: Grant;
  /** The server has no working tree: it runs no command, and takes attested evidence. */
  attested?: boolean;
  signal?: AbortSignal;
  /** Once `signal` has fired: it was the host's limit for a call and not a person, so the call may be repeated. */
  hasTimedOut?(): boolean;
  progress?(message: string): void;
  /** Puts a question to the person behind the client. */
  ask?(question: Question): Promise<Answer>;
}

/** One transaction of a call. */
export interface Tx {
  db: Db;
  call: Call;
  config: Config;
  actor?: Actor;
  /** What to do once it has committed, such as running a cascade's handlers. */
  afterCommit: (() => Promise<void>)[];
  /** It has written history, other than a refusal. */
  changed: { value: boolean };
}

/** Thrown in a transaction that needs something slow, such as a check or a person. See `Call.write`. */
export class Pause {
  constructor(readonly serve: () => Promise<unknown>) {}
}

interface WriteOptions {
  /** It can succeed in a project that has no store yet. */
  creates?: boolean;
  /** Its result is the call's reply, and is stored for replay in the same commit. */
  replies?: boolean;
}

/** In the process of a run's agent every local call is that agent's, whatever it says, and nobody is there to ask. */
function identified(caller: Caller, { location }: Workspace): Caller {
  const runAgent = caller.grant ? undefined : runAgentHere(location.root);
  if (!runAgent) return caller;
  const actor = runActor(runAgent.actorId, caller.actor);
  return { ...caller, runAgent, actor, person: false, bringsTicks: false, merges: undefined, ask: undefined };
}

/** One tool call, hook run or command: what it has learnt of checks and been told by a person lasts as long as it does. */
export class Call {
  /** Side doors that the person has allowed in this call. */
  readonly allowed = new Set<string>();
  request?: Request;
  /** Set where plans are tracked: see `Db.absentPlans`. */
  absentPlans?: (db: Db) => Promise<string[]>;
  #turnedDown = false;
  #askedAgain = false;

  private constructor(
    readonly workspace: Workspace,
    readonly caller: Caller,
    public loaded: LoadedConfig,
  ) {}

  static async begin(workspace: Workspace, caller: Caller = {}): Promise<Call> {
    return new Call(workspace, identified(caller, workspace), await workspace.config());
  }

  /** A person who has not said yes is not asked again in the same call. */
  get canAsk(): boolean {
    return this.caller.ask !== undefined && !this.#turnedDown;
  }

  async ask(question: Question): Promise<Answer> {
    const answer = (this.canAsk && (await this.caller.ask?.(question))) || { verdict: 'none' };
    if (answer.verdict !== 'yes') this.#turnedDown = true;
    return answer;
  }

  /** A command for a person to run, as it stands. */
  command(...args: string[]): string {
    return commandLine(this.workspace.location, ...args);
  }

  stopIfCancelled(): void {
    if (this.caller.signal?.aborted) throw new Fault('CANCELLED', 'The call was cancelled.', 'transient');
  }

  async #tx(whole: Db): Promise<Tx> {
    const { absentPlans } = this;
    const db = absentPlans ? { ...whole, absentPlans: () => absentPlans(whole) } : whole;
    const roots = this.caller.grant?.roots;
    return {
      db: roots ? limitedTo(db, roots) : db,
      call: this,
      config: await withPins(db, this.loaded, await withRootConfigs(db, this.loaded.config)),
      actor: this.caller.actor,
      afterCommit: [],
      changed: { value: false },
    };
  }

  async read<T>(work: (tx: Tx) => Promise<T>): Promise<T> {
    return (await this.workspace.store()).read(async (db) => work(await this.#tx(db)));
  }

  /** Runs `work` in one transaction. Each time it throws a `Pause`, that is served with no lock held and it runs again. */
  async write<T>(work: (tx: Tx) => Promise<T>, options: WriteOptions = {}): Promise<T> {
    for (;;) {
      this.stopIfCancelled();
      try {
        return await this.#commit(work, options);
      } catch (error) {
        if (!(error instanceof Pause)) throw error;
        await error.serve();
        this.loaded = await this.workspace.config();
      }
    }
  }

  /** A config may have come and gone since this process last looked. To write with none would make the store forget it. */
  #askAgainForConfig(): void {
    if (this.loaded.fingerprint !== 'none' || this.#askedAgain) return;
    this.#askedAgain = true;
    throw new Pause(async () => this.workspace.askStoreAgain());
  }

  async #noteConfig(db: Db): Promise<void> {
    const { loaded, workspace } = this;
    const seen = await lastSeen(db);
    if (seen === loaded.fingerprint) return;
    if (seen) this.#askAgainForConfig();
    await noteConfigChange(db, loaded, workspace.location);
  }

  async #commit<T>(work: (tx: Tx) => Promise<T>, { creates, replies }: WriteOptions): Promise<T> {
    const store = await this.workspace.store(creates);
    const written = store.write(async (db) => {
      const tx = await this.#tx({ ...db, unrecorded: new Map() });
      await this.request?.refuseRepeat(db);
      await this.#noteConfig(db);
      const result = await work(tx);
      await insertAdjustments(tx.db, tx.actor ?? null, this.loaded.fingerprint);
      if (tx.changed.value) await this.request?.reserve(db, replies ? result : undefined);
      return { result, tx };
    });
    const { result, tx } = await written.catch((error: unknown) => {
      // A named store turns away a writer that has no config before it can see the last one.
      if (error instanceof Fault && error.code === 'CONFIG_ERROR') this.#askAgainForConfig();
      throw error;
    });
    if (tx.changed.value && this.request) this.request.reserved = true;
    for (const step of tx.afterCommit) await step();
    return result;
  }
}

/** A value that is made when a call first asks for it, and lasts as long as that call. */
export function perCall<T>(make: (call: Call) => T): (call: Call) => T {
  const made = new WeakMap<Call, T>();
  return (call) => {
    if (!made.has(call)) made.set(call, make(call));
    return made.get(call) as T;
  };
}

export function requireSoundConfig(tx: Tx, what: string): void {
  const { error } = tx.call.loaded;
  if (error) throw new Fault('CONFIG_ERROR', `${what} can't be judged while the config has an error. ${error}`);
}

export function requirePerson(call: Call): void {
  if (!call.caller.person) throw conflict('Only a person can decide this.');
}
