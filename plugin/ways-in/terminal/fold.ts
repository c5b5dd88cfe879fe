import { launcherPath } from '../../project/installation.ts';
import { shellWord } from '../../rules/text/printable.ts';

/** A command with our path in it must survive being copied, so its line is left for the terminal to wrap. */
const holdsCommand = (text: string): boolean => text.includes(shellWord(launcherPath));

const WIDE =
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}\p{Emoji_Presentation}]/u;

const ASCII = /^[ -~]*$/;
let segmenter: Intl.Segmenter | undefined;

/** What a reader takes for single characters: a letter with its accents, a flag, a joined emoji. */
function* glyphs(text: string): Generator<string> {
  if (ASCII.test(text)) return yield* text;
  segmenter ??= new Intl.Segmenter();
  // Segmenting takes quadratic time on a long text, so it goes a stretch at a time.
  for (let at = 0; at < text.length; ) {
    const found = Array.from(segmenter.segment(text.slice(at, at + 256)), ({ segment }) => segment);
    if (at + 256 < text.length && found.length > 1) found.pop();
    for (const glyph of found) at += glyph.length;
    yield* found;
  }
}

function sizeOf(glyph: string): number {
  if (WIDE.test(glyph) || /^\p{Emoji}\ufe0f/u.test(glyph)) return 2;
  return glyph.match(/[^\p{Mn}\p{Me}\p{Cf}]/gu)?.length ?? 0;
}

export function columns(text: string): number {
  if (ASCII.test(text)) return text.length;
  let total = 0;
  for (const glyph of glyphs(text)) total += sizeOf(glyph);
  return total;
}

/** One line of safe text, cut with an ellipsis if it is wider than `width`. */
export function cutTo(text: string, width: number): string {
  if (columns(text) <= width) return text;
  let [kept, used] = ['', 0];
  for (const glyph of glyphs(text)) {
    used += sizeOf(glyph);
    if (used >= width) break;
    kept += glyph;
  }
  return `${kept.trimEnd()}…`;
}

export const shorten = (text: string, width: number): string => (holdsCommand(text) ? text : cutTo(text, width));

export const pad = (text: string, width: number): string => text + ' '.repeat(Math.max(0, width - columns(text)));

/** Breaks one line of safe text into lines of at most `width` columns, between words where it can. */
export function fold(text: string, width: number): string[] {
  if (holdsCommand(text)) return [text];
  const lines: string[] = [];
  let line = '';
  let used = 0;
  for (const word of text.replaceAll('\t', '  ').split(/( +)/)) {
    for (const piece of columns(word) > width ? glyphs(word) : [word]) {
      const size = columns(piece);
      if (used + size > width) {
        lines.push(line.trimEnd());
        line = '';
        used = 0;
        if (piece.trim() === '') continue;
      }
      line += piece;
      used += size;
    }
  }
  return line || lines.length === 0 ? [...lines, line.trimEnd()] : lines;
}
