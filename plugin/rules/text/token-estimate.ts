/** A word, up to three digits, a run of one kind of other character, or a line break with its indent. */
const PIECE = /([A-Z]{0,40}[a-z]{1,40}|[A-Z]{1,40})|\d{1,3}|([!-/:-@[-`{-~]{1,40})|([^\0-\x7f])|\s{2,40}|\n/g;

function beyondAscii(unit: number): number {
  if (unit >= 0xd800 && unit < 0xe000) return 0.9;
  if (unit >= 0x2000 && unit < 0x3000) return 1;
  return unit >= 0x3000 ? 0.72 : 0.32;
}

/** About how many o200k tokens a text has. It errs both ways, so it is for figures; a budget needs brief/o200k.ts. */
export function estimateTokens(text: string): number {
  let tokens = 0;
  for (const [, word, marks, other] of text.matchAll(PIECE)) {
    if (word) tokens += 1 + Math.max(0, word.length - 8) / 4;
    else if (marks) tokens += 0.45 + marks.length / 5;
    else tokens += other ? beyondAscii(other.charCodeAt(0)) : 1;
  }
  return Math.ceil(tokens);
}
