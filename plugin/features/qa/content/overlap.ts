/** Shorter runs are shared by any two texts on one subject. */
const RUN = 4;

interface Overlap {
  /** Words in a run that an earlier text has too. */
  words: number;
  /** The earlier text that has most of them. */
  source?: number;
}

/** How much of each text repeats the texts before it. */
export function overlaps(texts: string[][]): Overlap[] {
  const firstIn = new Map<string, number>();
  return texts.map((words, text) => {
    const bySource = new Map<number, number>();
    let covered = 0;
    for (let at = 0; at + RUN <= words.length; at++) {
      const run = words.slice(at, at + RUN).join(' ');
      const source = firstIn.get(run);
      if (source === undefined) firstIn.set(run, text);
      else if (source !== text) {
        bySource.set(source, (bySource.get(source) ?? 0) + at + RUN - Math.max(at, covered));
        covered = at + RUN;
      }
    }
    const sources = [...bySource].sort((a, b) => b[1] - a[1]);
    return { words: sources.reduce((sum, [, count]) => sum + count, 0), source: sources[0]?.[0] };
  });
}
