// Counts o200k tokens from gpt-tokenizer's vocabulary. Its own encoder keeps the vocabulary as strings and maps,
// which alone takes most of the server's memory limit; here it is one buffer with an index of offsets.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

const { O200K_TOKEN_SPLIT_REGEX }: { O200K_TOKEN_SPLIT_REGEX: RegExp } = createRequire(import.meta.filename)(
  join(import.meta.dirname, 'o200k.cjs'),
);

const SLOT_BITS = 18;
const SLOTS = 2 ** SLOT_BITS;
/** Merging is quadratic. A longer unbroken run counts a token a byte, which it can never exceed. */
const LONGEST_MERGED = 1024;

function slotOf(bytes: Buffer, from: number, to: number): number {
  let hash = 1;
  for (let at = from; at < to; at++) hash = Math.imul(hash ^ (bytes[at] ?? 0), 0x01000193);
  return Math.imul(hash, 0x9e3779b1) >>> (32 - SLOT_BITS);
}

/** Packed by the build, in order of rank: a token's offset orders it as its rank does. */
const vocabulary = readFileSync(join(import.meta.dirname, 'o200k.bin'));
const offsets = new Int32Array(SLOTS).fill(-1);
for (let start = 0; start < vocabulary.length; ) {
  const end = start + 1 + (vocabulary[start] ?? 0);
  let slot = slotOf(vocabulary, start + 1, end);
  while (offsets[slot] !== -1) slot = (slot + 1) % SLOTS;
  offsets[slot] = start;
  start = end;
}

function rankOf(bytes: Buffer, from: number, to: number): number {
  for (let slot = slotOf(bytes, from, to); ; slot = (slot + 1) % SLOTS) {
    const start = offsets[slot] ?? -1;
    if (start < 0) return Number.POSITIVE_INFINITY;
    if (vocabulary[start] !== to - from) continue;
    let at = from;
    while (at < to && bytes[at] === vocabulary[start + 1 + at - from]) at++;
    if (at === to) return start;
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
