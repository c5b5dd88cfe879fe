import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Fault } from '../../rules/text/fault.ts';
import { storedRequest, storeRequest } from '../../store/project/requests.ts';
import type { Db, Store } from '../../store/sql/db.ts';

const WAIT_MS = 5000;

/** Thrown in a transaction when another call with the same `requestId` has already changed something. */
export class Repeat {}

/** A call's `requestId`. It is taken in the commit of the call's first change, so two calls can't both make one. */
export class Request {
  readonly #key: string;
  reserved = false;
  #stored: string | null = null;

  constructor(actorId: string, tool: string, requestId: string) {
    this.#key = createHash('sha256')
      .update(JSON.stringify([actorId, tool, requestId]))
      .digest('base64url');
  }

  async refuseRepeat(db: Db): Promise<void> {
    if (!this.reserved && (await storedRequest(db, this.#key))) throw new Repeat();
  }

  async reserve(db: Db, reply?: unknown): Promise<void> {
    if (this.reserved && reply === undefined) return;
    this.#stored = reply === undefined ? null : JSON.stringify(reply);
    await storeRequest(db, this.#key, this.#stored);
  }

  /** False if the reply went in with the last change. A cascade's handler can add to it after that. */
  lacks(reply: object): boolean {
    return this.reserved && this.#stored !== JSON.stringify(reply);
  }

  /** The first call's reply, waited for if that call is still at work. */
  async firstReply(store: Store): Promise<object> {
    for (const deadline = Date.now() + WAIT_MS; Date.now() < deadline; await sleep(25)) {
      const reply = (await store.read((db) => storedRequest(db, this.#key)))?.reply;
      if (reply) return JSON.parse(reply) as object;
    }
    throw new Fault(
      'CONFLICT_ERROR',
      'A call with this requestId has made changes, and is still running or was cut off. Try again, or read the items and use a new requestId for what is left.',
      'transient',
    );
  }
}
