/** An agent's git can move the run's branch too. Until a sitting has ended in order, only what the runner put there stays. */

import { checkoutOf, isAncestor, resolveName } from '../../../git/repository.ts';
import { holds, makeBranch, moveBranch, tipOf } from '../../../git/worktrees/branches.ts';
import type { RunHold, RunRecord } from '../../../rules/model/run.ts';

export class OwnBranch {
  #turns: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly repo: string,
    private readonly record: Pick<RunRecord, 'branch' | 'tip'>,
    private readonly warn: (text: string) => void,
  ) {}

  /** A look between a move and its record would take the runner's own commit for a stranger's. */
  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const turn = this.#turns.then(work);
    this.#turns = turn.catch(() => {});
    return turn;
  }

  /** The commit may be a person's, so it gets a branch of its own first. */
  async #takeBack(found: string, tip: string): Promise<void> {
    const { branch } = this.record;
    const name = found.slice(0, 12);
    const aside = (await isAncestor(checkoutOf(this.repo), found, tip)) ? undefined : `taskorch/aside/${name}`;
    if (aside) await makeBranch(this.repo, aside, found);
    await moveBranch(this.repo, branch, found, tip);
    const kept = aside ? ` That commit is kept on ${aside}. If it is yours, merge it once the run has ended.` : '';
    this.warn(`Something else moved ${branch} to ${name}, past the gates. It was moved back.${kept}`);
  }

  /** Its tip, once any move by another is taken back. Undefined if it is gone. */
  secure(): Promise<string | undefined> {
    return this.#inTurn(async () => {
      const found = await tipOf(this.repo, this.record.branch);
      if (!found) return undefined;
      this.record.tip ??= found;
      if (found !== this.record.tip) await this.#takeBack(found, this.record.tip);
      return this.record.tip;
    });
  }

  /** Takes a last look, when no agent is left. From then on a commit to the branch is a person's. */
  async letGo(): Promise<void> {
    await this.secure();
    this.record.tip = undefined;
  }

  /** Takes the last look that an earlier runner did not. That one may have merged one of `held` as it died. */
  async recover(held: RunHold[]): Promise<void> {
    const { repo, record } = this;
    const { branch, tip } = record;
    // A store that was restored elsewhere may name commits that this repository lacks.
    if (!tip || !(await tipOf(repo, branch)) || !(await resolveName(checkoutOf(repo), tip))) {
      record.tip = undefined;
      return;
    }
    for (const { target, fork, merging } of held)
      if (merging && target === branch && fork === tip && (await holds(repo, branch, merging))) record.tip = merging;
    await this.letGo();
  }

  move(from: string, to: string): Promise<void> {
    return this.#inTurn(async () => {
      await moveBranch(this.repo, this.record.branch, from, to);
      this.record.tip = to;
    });
  }
}
