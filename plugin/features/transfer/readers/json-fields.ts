import type { Priority } from '../../../rules/model/item.ts';
import { LongInteger } from '../../../rules/text/exact-json.ts';
import { timeOf } from '../source/dates.ts';
import type { JsonObject } from '../source/json.ts';
import type { PlannedNote, Standing } from '../source/plan.ts';

/** One spelling for `testStrategy`, `test_strategy` and `Test Strategy`. */
export const folded = (name: string): string =>
  name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_.-]+/g, '');

export const textOf = (value: unknown): string | undefined =>
  typeof value === 'string' || typeof value === 'number' || value instanceof LongInteger
    ? String(value).trim() || undefined
    : undefined;

const STATUSES: [Standing, string][] = [
  [{ role: 'queue' }, 'pending open todo new ready backlog planned notstarted'],
  [{ role: 'work' }, 'inprogress doing active started wip hooked'],
  [{ role: 'review' }, 'review inreview needsreview'],
  [{ role: 'blocked', previousRole: 'queue' }, 'blocked deferred onhold paused pinned'],
  [{ role: 'terminal' }, 'done closed completed complete finished resolved'],
  [{ role: 'terminal', cancelled: true }, 'cancelled canceled wontdo wontfix'],
];
const STANDINGS = new Map(STATUSES.flatMap(([standing, words]) => words.split(' ').map((word) => [word, standing])));

const PRIORITIES = new Map<string, Priority>([
  ['critical', 'high'],
  ['urgent', 'high'],
  ['high', 'high'],
  ['medium', 'medium'],
  ['normal', 'medium'],
  ['low', 'low'],
]);

/** A record's fields, in any letter case. What no one takes, or what has the wrong shape, is left for the metadata. */
export class Fields {
  readonly #left: Map<string, unknown>;
  readonly #names = new Map<string, string>();

  constructor(record: JsonObject) {
    this.#left = new Map(Object.entries(record).filter(([, value]) => value !== null && value !== ''));
    for (const name of this.#left.keys()) {
      const spelling = folded(name);
      if (!this.#names.has(spelling)) this.#names.set(spelling, name);
    }
  }

  #name(name: string): string {
    return this.#left.has(name) ? name : (this.#names.get(folded(name)) ?? name);
  }

  peek(name: string): unknown {
    return this.#left.get(this.#name(name));
  }

  take<T>(name: string, convert: (value: unknown) => T | undefined): T | undefined {
    const value = this.peek(name);
    const converted = value === undefined ? undefined : convert(value);
    if (converted !== undefined) this.#left.delete(this.#name(name));
    return converted;
  }

  keep(name: string, value: unknown): void {
    this.#left.set(name, value);
  }

  text(name: string): string | undefined {
    return this.take(name, textOf);
  }

  /** Text with its indentation, or a list of texts as bullets. */
  prose(name: string): string | undefined {
    const prose = this.take(name, (value) => {
      if (!Array.isArray(value)) return typeof value === 'string' ? value : textOf(value);
      return value.every(textOf) ? value.map((line) => `- ${line}`).join('\n') : undefined;
    });
    return prose?.trim() ? prose : undefined;
  }

  note(name: string, key: string, role: PlannedNote['role']): PlannedNote[] {
    const body = this.prose(name);
    return body ? [{ key, role, body }] : [];
  }

  time(name: string): number | undefined {
    return this.take(name, timeOf);
  }

  list(name: string): unknown[] {
    return this.take(name, (value) => (Array.isArray(value) ? value : undefined)) ?? [];
  }

  /** A list of words, or one comma-joined text, or a list of such texts. */
  words(name: string): string[] | undefined {
    return this.take(name, (value) => {
      const parts = [value].flat().filter((part) => part !== null && part !== '');
      if (!parts.every(textOf)) return undefined;
      return parts.flatMap((part) => String(part).split(',')).flatMap((word) => textOf(word) ?? []);
    });
  }

  standing(id: string, warnings: string[]): Standing | undefined {
    const status = this.text('status');
    if (status === undefined) return undefined;
    const standing = STANDINGS.get(folded(status));
    // The label is all that tells a deferred item from a blocked one.
    if (standing) return standing.role === 'blocked' ? { ...standing, statusLabel: status.toLowerCase() } : standing;
    warnings.push(`${id} has the unknown status "${status}": it is in the queue, with that label.`);
    return { role: 'queue', statusLabel: status };
  }

  /** A priority that we have no exact word for also stays in the metadata. */
  priority(): Priority | undefined {
    const word = folded(textOf(this.peek('priority')) ?? '');
    const priority = PRIORITIES.get(word);
    if (priority === word) this.text('priority');
    return priority;
  }

  rest(): JsonObject | undefined {
    if (!this.#left.size) return undefined;
    // `source` is where the import records the old id.
    return Object.fromEntries([...this.#left].map(([name, value]) => [name === 'source' ? 'ownSource' : name, value]));
  }
}
