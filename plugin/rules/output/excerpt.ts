/** The one rule for shortening a failed run's output: its failures come first, then its totals and its last lines. */

import { clip } from '../text/text.ts';
import { type Failure, FailureFinder, GAP, MORE } from './failures.ts';

export const OUTPUT_LIMIT = 4000;

/** Failures are left out before each has fewer characters than this. */
const LEAST_SHARE = 200;
const LAST_LINES = 15;
const TOTALS_LINES = 8;

interface Line {
  at: number;
  text: string;
}

/** The cut may fall inside a surrogate pair. */
const endOf = (text: string, length: number): string =>
  length > 0 ? text.slice(-length).replace(/^[\udc00-\udfff]/, '') : '';

function textOf({ title, message, frame }: Failure): string {
  // pytest pads a name to the terminal's width.
  return [title.replace(/^_{4,} (.*) _{4,}$/, '___ $1 ___'), ...message, ...(frame ? [frame] : [])].join('\n');
}

/** Shares the room evenly. What a short text leaves over goes to the longer ones. */
function sharing(texts: string[], room: number): string[] {
  let [left, share] = [room, room];
  for (const [at, length] of texts
    .map((text) => text.length + 1)
    .sort((a, b) => a - b)
    .entries()) {
    share = Math.floor(left / (texts.length - at));
    if (length > share) break;
    left -= length;
  }
  return texts.map((text) => clip(text, share - 1));
}

/** As many as can each have a useful share, and whether that is all. */
function fitted(texts: string[], room: number): { shown: string[]; isAll: boolean } {
  let used = 0;
  const kept = texts.filter((text, at) => {
    used += Math.min(text.length + 1, LEAST_SHARE);
    return at === 0 || used <= room;
  });
  return { shown: sharing(kept, room), isAll: kept.length === texts.length };
}

/** Takes output of any length, and keeps only what an excerpt may need. */
export class Excerpt {
  readonly #finder = new FailureFinder();
  #end = '';
  #isWhole = true;
  #count = 0;
  readonly #totals: Line[] = [];
  readonly #last: Line[] = [];

  /** Takes whole lines, with no colour codes. */
  add(lines: string): void {
    const end = this.#end + lines;
    this.#isWhole &&= end.length <= OUTPUT_LIMIT * 2;
    this.#end = end.slice(-OUTPUT_LIMIT * 2);
    let previous: string | undefined;
    for (const text of lines.replace(/\n$/, '').split('\n')) {
      // A flood is often one line over and over.
      if (text === previous) continue;
      previous = text;
      const kind = this.#finder.read(text);
      if (kind === 'failure' || kind === 'gap' || !text.trim()) continue;
      const [list, most] = kind === 'totals' ? [this.#totals, TOTALS_LINES] : [this.#last, LAST_LINES];
      if (list.push({ at: this.#count++, text }) > most) list.shift();
    }
  }

  /** For a run that passed. */
  end = (limit = OUTPUT_LIMIT): string => endOf(this.#end.trimEnd(), limit);

  /** The very last line matters most, since a remark of ours goes there. Then the totals do. */
  #ending(room: number): string {
    const latest = (lines: Line[]): Line[] => [...lines].sort((a, b) => b.at - a.at);
    const wanted = [
      ...latest([...this.#totals, ...this.#last]).slice(0, 1),
      ...latest(this.#totals),
      ...latest(this.#last),
    ];
    const chosen: Line[] = [];
    let left = room;
    for (const { at, text } of new Set(wanted)) {
      const shown = chosen.length ? text : clip(text, Math.min(left - 1, 400));
      if (shown.length >= left) break;
      chosen.push({ at, text: shown });
      left -= shown.length + 1;
    }
    return latest(chosen)
      .reverse()
      .map(({ text }) => text)
      .join('\n');
  }

  /** Output that fits is given whole. Where no runner is recognised: the first lines that sound like a fault, and the end. */
  text(limit = OUTPUT_LIMIT): string {
    const end = this.#end.trimEnd();
    if (this.#isWhole && end.length <= limit) return end;
    const failures = this.#finder.finish();
    if (failures.length === 0) {
      const sure = endOf(end, Math.floor(limit / 2));
      const alarms = this.#finder.alarms.filter((line) => !sure.includes(line));
      if (alarms.length === 0 || limit < LEAST_SHARE / 2) return endOf(end, limit);
      const head = [...fitted(alarms, Math.floor(limit / 2) - GAP.length - 1).shown, GAP].join('\n');
      return `${head}\n${endOf(end, limit - head.length - 1)}`;
    }
    const texts = failures.map(textOf);
    if (limit < LEAST_SHARE) return clip(texts.join('\n'), limit);
    const ending = this.#ending(Math.floor(limit / 5));
    const { shown, isAll } = fitted(texts, limit - ending.length - MORE.length - 1);
    return [...shown, isAll && !this.#finder.overflowed ? GAP : MORE, ending].join('\n').trimEnd();
  }
}

/** Shortens a failed run's output, or an excerpt of it, and keeps the failure. Nothing else may cut one. */
export function excerptOf(output: string, limit: number): string {
  if (output.length <= limit) return output;
  const excerpt = new Excerpt();
  excerpt.add(output);
  return excerpt.text(limit);
}

/** Adds a last line of ours, within the limit. */
export function withRemark(output: string, remark: string): string {
  const last = clip(remark, OUTPUT_LIMIT / 2);
  return [excerptOf(output, OUTPUT_LIMIT - last.length - 1), last].filter(Boolean).join('\n');
}
