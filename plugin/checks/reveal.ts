/**
 * A command as a person must see it before trusting it: on one line, with all that could hide, scroll or pose as
 * something else spelt out. The brackets can't be forged, since any in the text are spelt out too.
 */
export function reveal(text: string): string {
  return text.replace(/\n+| {8,}|[^ -~]/gu, (found) => {
    if (found[0] === ' ') return `⟨${found.length} spaces⟩`;
    if (found[0] === '\n') return found.length === 1 ? '⟨newline⟩' : `⟨${found.length} newlines⟩`;
    if (found === '\t') return '⟨tab⟩';
    return `⟨U+${(found.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')}⟩`;
  });
}
