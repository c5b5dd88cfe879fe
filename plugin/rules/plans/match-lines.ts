/** Finds the lines that we know among the entries of any version of their file. */
import { sha256 } from '../text/digest.ts';
import type { KnownLine } from './known-line.ts';
import { asksNoMore, likeness, type Words, wordsOf } from './likeness.ts';
import type { PlanEntry } from './plan-file.ts';

const ALIKE = 0.5;
/** A word that more lines have tells nothing, and to follow it would take quadratic time. */
const COMMON = 50;

export interface Known {
  detail: KnownLine;
  /** Its item is done, which only the same work may inherit. */
  isDone: boolean;
}

export interface Match<Line> {
  lines: Map<PlanEntry, Line>;
  /** How many tasks were known by their words, and not merely by their id or place. */
  byWords: number;
}

type Place = Pick<KnownLine, 'under' | 'after'>;
type Side = Place & Pick<KnownLine, 'id' | 'kind'> & { title: string; isDone: boolean };
type Old<Line> = Side & { line: Line };
type New = Side & { entry: PlanEntry };

const plainTitle = (title: string): string => title.toLowerCase().replace(/[*_`]/g, '').replace(/\s+/g, ' ').trim();
const titleDigest = (title = ''): string => sha256(plainTitle(title)).slice(0, 8);

export function placesOf(entries: PlanEntry[]): Place[] {
  const digests = new Map<string | undefined, string>(entries.map(({ key, title }) => [key, titleDigest(title)]));
  return entries.map(({ parentKey }, at) => ({
    under: digests.get(parentKey) ?? '',
    after: digests.get(entries[at - 1]?.key) ?? '',
  }));
}

/** What tells lines of one title apart, surest first. An id comes late, as lines are renumbered. */
const TELLS: (keyof Side)[][] = [
  ['under', 'after', 'isDone'],
  ['under', 'isDone'],
  ['under', 'after'],
  ['under', 'id'],
  ['under'],
  ['after'],
  ['isDone'],
  ['id'],
];

function grouped<T>(values: T[], keysOf: (value: T) => Iterable<string>): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const value of values)
    for (const key of keysOf(value)) {
      const group = groups.get(key);
      if (group) group.push(value);
      else groups.set(key, [value]);
    }
  return groups;
}

class Pairing<Line extends Known> {
  readonly lines = new Map<PlanEntry, Line>();
  readonly #taken = new Set<Line>();
  readonly #headings: Set<string>;
  readonly #words = new Map<string, Words>();
  readonly #known: Line[];
  readonly #entries: New[];

  constructor(known: Line[], entries: PlanEntry[]) {
    const places = placesOf(entries);
    this.#known = known;
    this.#headings = new Set(entries.map(({ title }) => titleDigest(title)));
    this.#entries = entries.map((entry, at) => {
      const { id, kind, title, standing } = entry;
      return { entry, id, kind, title: plainTitle(title), isDone: standing === 'done', ...(places[at] as Place) };
    });
  }

  /** The lines that are still free, under their latest title or the one so many before it. */
  olds(age = 0): Old<Line>[] {
    return this.#known.flatMap((line) => {
      const { id, kind, under, after, titles } = line.detail;
      const title = titles[age];
      if (title === undefined || this.#taken.has(line)) return [];
      return [{ line, id, kind, under, after, title: plainTitle(title), isDone: line.isDone }];
    });
  }

  news(): New[] {
    return this.#entries.filter(({ entry }) => !this.lines.has(entry));
  }

  words({ title }: Side): Words {
    if (!this.#words.has(title)) this.#words.set(title, wordsOf(title));
    return this.#words.get(title) as Words;
  }

  #mayStayDone(old: Old<Line>, now: New): boolean {
    if (now.entry.marks.length > Math.max(1, old.line.detail.boxes)) return false;
    // "Write tests" under another heading is other work, unless its tick came along.
    if (!now.isDone && now.under !== old.under && this.#headings.has(old.under)) return false;
    return old.title === now.title || asksNoMore(this.words(old), this.words(now));
  }

  pair(old: Old<Line>, now: New): boolean {
    if (this.#taken.has(old.line) || this.lines.has(now.entry) || old.kind !== now.kind) return false;
    if (old.isDone && old.kind === 'task' && !this.#mayStayDone(old, now)) return false;
    this.#taken.add(old.line);
    this.lines.set(now.entry, old.line);
    return true;
  }

  /** Pairs, in order, those that agree in `parts`. Unless `uneven`, only where both sides have as many. */
  by(parts: (keyof Side)[], { age = 0, uneven = false } = {}): void {
    const keyOf = (side: Side) =>
      parts.some((part) => side[part] === undefined)
        ? []
        : [[side.kind, ...parts.map((part) => side[part])].join('\0')];
    const olds = grouped(this.olds(age), keyOf);
    for (const [key, news] of grouped(this.news(), keyOf)) {
      const group = olds.get(key) ?? [];
      if (!uneven && group.length !== news.length) continue;
      for (const [at, old] of group.slice(0, news.length).entries()) this.pair(old, news[at] as New);
    }
  }

  byLikeness(): void {
    const having = grouped(this.olds(), (old) => [...this.words(old), `id ${old.id}`]);
    const pairs = this.news().flatMap((now) => {
      const lists = [...this.words(now), `id ${now.id}`].map((word) => having.get(word) ?? []);
      return [...new Set(lists.filter(({ length }) => length <= COMMON).flat())].flatMap((old) => {
        const alike = likeness(this.words(old), this.words(now));
        const hints = (['id', 'under', 'after'] as const).filter((part) => now[part] && now[part] === old[part]);
        return alike >= ALIKE ? [{ old, now, score: alike + hints.length / 20 }] : [];
      });
    });
    for (const { old, now } of pairs.sort((a, b) => b.score - a.score)) this.pair(old, now);
  }
}

const tasksAmong = (entries: Iterable<{ kind: string }>): number =>
  [...entries].filter(({ kind }) => kind === 'task').length;

/** `known` is in file order. An entry that is left out is a new line, and no line is given to two entries. */
export function matchLines<Line extends Known>(known: Line[], entries: PlanEntry[]): Match<Line> {
  const pairing = new Pairing(known, entries);
  const isOver = () => pairing.lines.size === Math.min(known.length, entries.length);
  for (const parts of TELLS) if (!isOver()) pairing.by(['title', ...parts]);
  for (let age = 0; !isOver() && pairing.olds(age).length; age++) {
    pairing.by(['title', 'under'], { age, uneven: true });
    pairing.by(['title'], { age, uneven: true });
  }
  if (!isOver()) pairing.byLikeness();
  const byWords = tasksAmong(pairing.lines.keys());
  // Where most lines are other work, an id is only a number that is used again.
  const tasks = Math.min(tasksAmong(entries), tasksAmong(known.map(({ detail }) => detail)));
  if (!isOver() && byWords * 2 >= tasks) {
    pairing.by(['id', 'under']);
    pairing.by(['id']);
    pairing.by(['under', 'after']);
  }
  return { lines: pairing.lines, byWords };
}
