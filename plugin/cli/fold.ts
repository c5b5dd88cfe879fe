const WIDE =
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60\u{20000}-\u{3fffd}\p{Emoji_Presentation}]/u;

export function columns(text: string): number {
  let total = 0;
  for (const char of text) total += /\p{M}/u.test(char) ? 0 : WIDE.test(char) ? 2 : 1;
  return total;
}

/** Breaks one line of safe text into lines of at most `width` columns, between words where it can. */
export function fold(text: string, width: number): string[] {
  const lines: string[] = [];
  let line = '';
  let used = 0;
  for (const word of text.replaceAll('\t', '  ').split(/( +)/)) {
    for (const piece of columns(word) > width ? word : [word]) {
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
