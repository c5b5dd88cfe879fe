// Counts o200k tokens from gpt-tokenizer's vocabulary file. Its own encoder keeps the vocabulary as strings and maps,
// which alone takes most of the server's memory limit; here the file stays one buffer with an index of offsets.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { O200K_TOKEN_SPLIT_REGEX } from 'gpt-tokenizer/encodingParams/constants';

const SLOTS = 2 ** 19;
const [SPACE, NEWLINE] = [32, 10];
/** Merging is quadratic. A longer unbroken run counts a token a byte, which it can never exceed. */
const LONGEST_MERGED = 1024;

const mix = (hash: number, code: number): number => Math.imul(hash ^ code, 0x01000193);
const slotOf = (hash: number): number => Math.imul(hash, 0x9e3779b1) >>> 13;

/** Lines of "base64 rank" in order of rank, so a line's offset orders it as its rank does. */
const lines = readFileSync(join(import.meta.dirname, 'o200k_base.tiktoken'));
const offsets = new Int32Array(SLOTS).fill(-1);
for (let at = 0; at < lines.length; at++) {
  const start = at;
  let hash = 1;
  while (at < lines.length && lines[at] !== SPACE) hash = mix(hash, lines[at++] ?? 0);
  while (at < lines.length && lines[at] !== NEWLINE) at++;
  let slot = slotOf(hash);
  while (offsets[slot] !== -1) slot = (slot + 1) % SLOTS;
  offsets[slot] = start;
}

function rankOf(bytes: Buffer, from: number, to: number): number {
  const key = bytes.toString('base64', from, to);
  let hash = 1;
  for (let at = 0; at < key.length; at++) hash = mix(hash, key.charCodeAt(at));
  for (let slot = slotOf(hash); ; slot = (slot + 1) % SLOTS) {
    const start = offsets[slot] ?? -1;
    if (start < 0) return Number.POSITIVE_INFINITY;
    if (lines[start + key.length] === SPACE && lines.toString('latin1', start, start + key.length) === key)
      return start;
  }
}

/** Joins the neighbours that make the best-ranked token, until no two make one. */
function tokensInPiece(piece: string): number {
  const bytes = Buffer.from(piece);
  if (bytes.length > LONGEST_MERGED) return bytes.length;
  if (Number.isFinite(rankOf(bytes, 0, bytes.length))) return 1;
  const edges = Array.from({ length: bytes.length + 1 }, (_, at) => at);
  const joined = (at: number): number => {
    const end = edges[at + 2];
    return end === undefined ? Number.POSITIVE_INFINITY : rankOf(bytes, edges[at] ?? 0, end);
  };
  const ranks = edges.map((_, at) => joined(at));
  for (let best = Math.min(...ranks); Number.isFinite(best); best = Math.min(...ranks)) {
    const at = ranks.indexOf(best);
    edges.splice(at + 1, 1);
    ranks.splice(at + 1, 1);
    ranks[at] = joined(at);
    if (at > 0) ranks[at - 1] = joined(at - 1);
  }
  return edges.length - 1;
}

/** A counter that remembers the pieces it has seen, for drafts of one text. It stops once it is past `most`. */
export function tokenCounter(): (text: string, most?: number) => number {
  const known = new Map<string, number>();
  return (text, most = Number.POSITIVE_INFINITY) => {
    let total = 0;
    for (const piece of text.match(O200K_TOKEN_SPLIT_REGEX) ?? []) {
      const tokens = known.get(piece) ?? tokensInPiece(piece);
      known.set(piece, tokens);
      total += tokens;
      if (total > most) break;
    }
    return total;
  };
}
