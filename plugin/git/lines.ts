/** Differences between texts, worked out in memory: a git process for each version of each file would be too slow. */

/** Lines `from` to `to` of the old text became lines `start` to `end` of the new one. */
export interface Hunk {
  from: number;
  to: number;
  start: number;
  end: number;
}

/** Beyond this many moved lines, the middle of a text counts as replaced. */
const MOST_EDITS = 2000;

/** Each line keeps its ending. */
export const splitLines = (text: string): string[] => text.match(/[^\n]*\n|[^\n]+/g) ?? [];

/** Myers' algorithm: the positions of a longest common subsequence. The `diff` package is slower on long texts. */
function common(a: string[], b: string[]): [number, number][] {
  const rounds: Int32Array[] = [];
  const reach = (round: number, k: number) => rounds[round]?.[(k + round) / 2] ?? 0;
  const inserts = (round: number, k: number) =>
    k === -round || (k !== round && reach(round - 1, k - 1) < reach(round - 1, k + 1));
  const entry = (round: number, k: number) =>
    inserts(round, k) ? reach(round - 1, k + 1) : reach(round - 1, k - 1) + 1;
  for (let round = 0; round <= MOST_EDITS; round++) {
    const row = new Int32Array(round + 1);
    rounds.push(row);
    for (let k = -round; k <= round; k += 2) {
      let x = entry(round, k);
      while (x < a.length && x - k < b.length && a[x] === b[x - k]) x++;
      row[(k + round) / 2] = x;
      if (x < a.length || x - k < b.length) continue;
      const pairs: [number, number][] = [];
      for (; round >= 0; k += inserts(round, k) ? 1 : -1, round--)
        for (x = reach(round, k) - 1; x >= entry(round, k); x--) pairs.push([x, x - k]);
      return pairs.reverse();
    }
  }
  return [];
}

/** For each line of `a`, its place in `b`, or -1. */
export function placesIn(a: string[], b: string[]): number[] {
  const places = a.map(() => -1);
  let [first, endA, endB] = [0, a.length, b.length];
  for (; first < endA && first < endB && a[first] === b[first]; first++) places[first] = first;
  while (endA > first && endB > first && a[endA - 1] === b[endB - 1]) places[--endA] = --endB;
  // Lines that only one side has can't match, and leaving them out makes a rewrite cheap.
  const shared = (lines: string[], others: string[]) => {
    const known = new Set(others);
    return lines.flatMap((line, at) => (known.has(line) ? [{ line, at: at + first }] : []));
  };
  const [restA, restB] = [a.slice(first, endA), b.slice(first, endB)];
  const [left, right] = [shared(restA, restB), shared(restB, restA)];
  const texts = (side: typeof left) => side.map(({ line }) => line);
  for (const [x, y] of common(texts(left), texts(right))) places[left[x]?.at ?? 0] = right[y]?.at ?? -1;
  return places;
}

export function hunksOf(a: string[], b: string[]): Hunk[] {
  const hunks: Hunk[] = [];
  let [from, start] = [0, 0];
  for (const [to, end] of [...placesIn(a, b), b.length].entries()) {
    if (end < 0) continue;
    if (to > from || end > start) hunks.push({ from, to, start, end });
    [from, start] = [to + 1, end + 1];
  }
  return hunks;
}

const standsAt = (lines: string[], block: string[], at: number) => block.every((line, i) => lines[at + i] === line);

/** `version` without the edit from `before` to `after`. Undefined unless it has every part of that edit, in its place. */
export function undo(before: string[], after: string[], version: string[]): string[] | undefined {
  const places = placesIn(after, version);
  const placeOf = (at: number) => (at < 0 ? -1 : at >= after.length ? version.length : places[at]);
  const kept = (at: number) => places[at] !== -1;
  const parts: string[][] = [];
  let done = 0;
  for (const { from, to, start, end } of hunksOf(before, after)) {
    const [removed, added] = [before.slice(from, to), after.slice(start, end)];
    if (places.slice(start, end).includes(-1)) return undefined;
    const left = kept(start - 1) ? (placeOf(start - 1) ?? 0) + 1 : undefined;
    const right = kept(end) ? (placeOf(end) ?? 0) - added.length : undefined;
    // Only its two neighbours can show that a line is gone, and not just edited by someone else.
    if (added.length === 0 && left !== right) return undefined;
    const at = [left, right].find((place) => place !== undefined && place >= done && standsAt(version, added, place));
    if (at === undefined) return undefined;
    const beside = [at - removed.length, at + added.length];
    if (removed.length > 0 && left !== right && beside.some((place) => standsAt(version, removed, place)))
      return undefined;
    parts.push(version.slice(done, at), removed);
    done = at + added.length;
  }
  return [...parts, version.slice(done)].flat();
}

/** A three-way merge. Where both sides edited the same lines, those of `winner` are taken. */
export function merge(base: string[], winner: string[], other: string[]): string[] {
  const edits = (side: string[]) =>
    hunksOf(base, side).map(({ from, to, start, end }) => ({ from, to, lines: side.slice(start, end) }));
  const won = edits(winner);
  const rest = edits(other).filter(
    ({ from, to }) => !won.some((edit) => edit.from === from || (edit.from < to && from < edit.to)),
  );
  const parts: string[][] = [];
  let done = 0;
  for (const { from, to, lines } of [...won, ...rest].sort((a, b) => a.from - b.from)) {
    parts.push(base.slice(done, from), lines);
    done = to;
  }
  return [...parts, base.slice(done)].flat();
}
