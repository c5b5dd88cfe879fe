/** An agent's git can move the run's branch too. While a sitting lasts, only what the runner put there stays. */

import { moveBranch, tipOf } from '../../../git/worktrees/branches.ts';

export class OwnBranch {
  /** Where the runner found it, or last moved it. */
  #tip?: string;
  #turns: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly repo: string,
    private readonly name: string,
    private readonly warn: (text: string) => void,
  ) {}

  /** A look between a move and its record would take the runner's own commit for a stranger's. */
  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const turn = this.#turns.then(work);
    this.#turns = turn.catch(() => {});
    return turn;
  }

  /** Its tip, once any move by another is taken back. Undefined if it is gone. */
  secure(): Promise<string | undefined> {
    return this.#inTurn(async () => {
      const found = await tipOf(this.repo, this.name);
      if (!found) return undefined;
      this.#tip ??= found;
      if (found === this.#tip) return found;
      await moveBranch(this.repo, this.name, found, this.#tip);
      this.warn(`Something else moved ${this.name} to ${found.slice(0, 12)}, past the gates. It was moved back.`);
      return this.#tip;
    });
  }

  move(from: string, to: string): Promise<void> {
    return this.#inTurn(async () => {
      await moveBranch(this.repo, this.name, from, to);
      this.#tip = to;
    });
  }
}
