import { LIMITS } from '../../rules/text/limits.ts';
import { type Corpus, type Db, one } from '../sql/db.ts';
import { conditionOf, type Filter } from './lists.ts';

type MatchMode = 'auto' | 'substring' | 'text';

const TIERS = [
  { how: 'title', score: 1, modes: ['auto', 'text'] },
  { how: 'words', score: 0.7, modes: ['auto', 'text'] },
  { how: 'substring', score: 0.4, modes: ['auto', 'substring'] },
] as const;

/** Scripts whose words are short and have no space after them, so that the word index sees only whole phrases. */
const RUN_TOGETHER = /[\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Hang}\p{sc=Thai}\p{sc=Laoo}\p{sc=Khmr}\p{sc=Mymr}]/u;

// CROSS JOIN makes the text index lead, so that its rows stream newest first and the limit ends the search.
const JOINS: Record<Corpus, string> = {
  item: 'CROSS JOIN items i WHERE i.n = m.n',
  note: 'CROSS JOIN notes x CROSS JOIN items i WHERE x.n = m.n AND i.id = x.item_id',
};

// With no filter, the small index of deleted items spares reading a row for each hit.
const NOT_DELETED = 'WHERE NOT EXISTS (SELECT 1 FROM items d WHERE d.n + 0 = m.n + 0 AND d.deleted_at IS NOT NULL)';

/**
 * Row numbers with their scores: words in the title first, then words anywhere, then substrings; the newest first
 * within each. Ranking by term statistics would read every match, and so grow with the store.
 */
export async function search(
  db: Db,
  corpus: Corpus,
  terms: string[],
  mode: MatchMode,
  filter: Filter,
): Promise<{ hits: [n: number, score: number][]; capped: boolean }> {
  const where = await conditionOf(db, filter);
  const unfiltered = corpus === 'item' && !db.roots && Object.values(filter).every((value) => value === undefined);
  const wanted = unfiltered ? NOT_DELETED : `${JOINS[corpus]} AND ${where.sql}`;
  const scores = new Map<number, number>();
  for (const { how, score, modes } of TIERS) {
    if (!modes.some((allowed) => allowed === mode) || scores.size > LIMITS.searchHits) continue;
    const needsScan = how === 'substring' && terms.every((term) => term.length < 3);
    if (needsScan && scores.size > 0 && !terms.some((term) => RUN_TOGETHER.test(term))) continue;
    const match = db.text.matching(corpus, terms, how);
    // One row for them all: making an object of each would cost more than the search.
    const found = await one<{ numbers: string | null }>(
      db,
      `SELECT string_agg(CAST(n AS TEXT), ',') AS numbers FROM (
         SELECT m.n FROM (${match.sql}) m ${wanted} ORDER BY m.n DESC LIMIT ?) hits`,
      ...match.params,
      ...where.params,
      LIMITS.searchHits + 1,
    );
    const numbers = JSON.parse(`[${found?.numbers ?? ''}]`) as number[];
    for (const n of numbers.sort((a, b) => b - a)) if (!scores.has(n)) scores.set(n, score);
  }
  return { hits: [...scores].slice(0, LIMITS.searchHits), capped: scores.size > LIMITS.searchHits };
}

/** The way of matching that gave a hit its score. */
export const tierOf = (score: number) => TIERS.find((tier) => tier.score === score)?.how;
