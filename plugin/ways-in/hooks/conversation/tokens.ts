/** Keeps users' text within a token budget, without the cost of loading a tokenizer. */

const bytesOf = (character: string): number =>
  Math.max(Buffer.byteLength(character), Buffer.byteLength(character.normalize('NFKC')));

/** An estimate from above: a token for every byte, but for small Latin letters, which pair up even at random. */
export function tokensIn(text: string): number {
  let total = 0;
  for (const character of text.replace(/ (?=[a-z])/gi, '')) total += /[a-z]/.test(character) ? 0.6 : bytesOf(character);
  return total;
}

/** Users' text as one quoted line of about `most` tokens, so that it never reads as our own words. */
export function quoted(text: string, most: number): string {
  const line = text.replace(/[\p{Cc}\p{Cf}\p{Z}]+/gu, ' ').trim();
  const quote = (part: string): string => JSON.stringify(part).replaceAll('<', '‹').replaceAll('>', '›');
  let kept = '';
  for (const character of line) {
    if (tokensIn(quote(kept + character)) > most) return quote(`${kept}…`);
    kept += character;
  }
  return quote(kept);
}
