/** Shares out `--max-cost`, so that what the agents at work may spend never adds up to more than is left. */

/** Less is not worth the start of an agent while another may yet give some back. */
const CENT = 0.01;

export interface Share {
  /** In US dollars. Undefined if the run has no limit. */
  amount?: number;
}

export class Purse {
  /** What the agents have reported, in US dollars. */
  spent = 0;
  readonly #out = new Set<Share>();
  readonly #waiting: (() => void)[] = [];

  constructor(
    private readonly limit: number | undefined,
    private readonly parallel: number,
  ) {}

  /**
   * An equal part of what no other agent holds. After `outgrown`, a share that was too small, it is all of that, so
   * that a costly task is not begun over and over with ever less. It must be given back with `settle`.
   */
  async take(outgrown?: Share): Promise<Share> {
    const { limit } = this;
    if (limit === undefined) return {};
    const free = (): number => [...this.#out].reduce((rest, { amount = 0 }) => rest - amount, limit - this.spent);
    while (this.#out.size > 0 && free() <= Math.max(CENT, outgrown?.amount ?? 0))
      await new Promise<void>((resolve) => this.#waiting.push(resolve));
    const share = { amount: Math.max(0, free()) / (outgrown ? 1 : Math.max(1, this.parallel - this.#out.size)) };
    this.#out.add(share);
    return share;
  }

  settle(share: Share): void {
    this.#out.delete(share);
    for (const wake of this.#waiting.splice(0)) wake();
  }
}
