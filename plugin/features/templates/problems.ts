import { type Fault, invalid } from '../../rules/text/fault.ts';
import { clip } from '../../rules/text/text.ts';

const MAX_PROBLEMS = 50;

export const quoted = (text: string): string => JSON.stringify(clip(text, 120));

/** All that is wrong with one use of a template, so that it can be put right in one go. */
export class Problems {
  readonly #id: string;
  readonly #found = new Set<string>();
  #told = 0;

  constructor(id: string) {
    this.#id = id;
  }

  add(problem: string): void {
    this.#found.add(clip(problem, 600));
    if (++this.#told >= MAX_PROBLEMS) this.stop('There may be more.');
  }

  /** For a problem past which looking further would be slow or meaningless. */
  stop(problem: string): never {
    this.#found.add(problem);
    throw this.refusal();
  }

  get any(): boolean {
    return this.#found.size > 0;
  }

  refusal(): Fault {
    const lines = [...this.#found].map((problem) => `\n- ${problem}`).join('');
    return invalid(`Nothing was made from the template ${quoted(this.#id)}:${lines}`);
  }
}
