import { type Db, likePattern, type TextIndex } from '../sql/db.ts';

/** A tsvector holds 1 MB. The rest of a longer text is still found as a substring. */
const INDEXED_CHARACTERS = 200_000;

const table = (corpus: string): string => `
CREATE TABLE ${corpus}_words (n BIGINT PRIMARY KEY, title tsvector NOT NULL, words tsvector NOT NULL, lowered TEXT NOT NULL);
CREATE INDEX ON ${corpus}_words USING gin (title);
CREATE INDEX ON ${corpus}_words USING gin (words);
DO $$ BEGIN
  CREATE EXTENSION IF NOT EXISTS pg_trgm SCHEMA public;
  EXECUTE format('CREATE INDEX ON ${corpus}_words USING gin (lowered %s.gin_trgm_ops)',
    (SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'pg_trgm'));
EXCEPTION WHEN OTHERS THEN NULL; END $$;`;

/** Stems with no stop words, as in SQLite. Where pg_trgm can't be had, a substring search reads the rows. */
export const SEARCH_TABLES = `
CREATE TEXT SEARCH DICTIONARY stems (TEMPLATE = snowball, LANGUAGE = english);
CREATE TEXT SEARCH CONFIGURATION stems (COPY = simple);
ALTER TEXT SEARCH CONFIGURATION stems ALTER MAPPING FOR asciiword, word WITH stems;
${table('item')}
${table('note')}`;

/** Split and folded here: the server would keep paths and addresses whole, and folds by its own locale. */
const wordsOf = (text: string): string =>
  text
    .slice(0, INDEXED_CHARACTERS)
    .toLowerCase()
    .normalize('NFD')
    .replace(/(?<=[a-z])\p{M}+/gu, '')
    .normalize('NFC')
    .replace(/[^\p{L}\p{N}\p{M}]+/gu, ' ');

export function postgresSearch(send: Db['send']): TextIndex {
  return {
    async put(corpus, n, title, body) {
      const whole = `${title}\n${body}`;
      await send(
        `INSERT INTO ${corpus}_words VALUES (?, to_tsvector('stems', ?), to_tsvector('stems', ?), ?)
         ON CONFLICT (n) DO UPDATE SET title = excluded.title, words = excluded.words, lowered = excluded.lowered`,
        n,
        wordsOf(title),
        wordsOf(whole),
        whole.toLowerCase(),
      );
    },
    async remove(corpus, n) {
      await send(`DELETE FROM ${corpus}_words WHERE n = ?`, n);
    },
    matching(corpus, terms, how) {
      const select = `SELECT n FROM ${corpus}_words WHERE`;
      if (how === 'substring') {
        const params = terms.map((term) => likePattern(term.toLowerCase()));
        return { sql: `${select} ${terms.map(() => 'lowered LIKE ?').join(' AND ')}`, params };
      }
      const phrases = terms.map(() => "phraseto_tsquery('stems', ?)").join(' && ');
      return { sql: `${select} ${how} @@ (${phrases})`, params: terms.map(wordsOf) };
    },
  };
}
