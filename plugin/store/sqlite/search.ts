import { type Corpus, type Db, likePattern, type TextIndex } from '../sql/db.ts';

const table = (name: string, tokenizer: string): string =>
  `CREATE VIRTUAL TABLE ${name} USING fts5(title, body, content='', contentless_delete=1, tokenize='${tokenizer}');`;

export const SEARCH_TABLES = ['item', 'note']
  .flatMap((corpus) => [
    table(`${corpus}_words`, 'porter unicode61 remove_diacritics 2'),
    table(`${corpus}_grams`, 'trigram'),
  ])
  .join('\n');

/** In double quotes, FTS5 reads no operator. */
const phrases = (terms: string[]): string => terms.map((term) => `"${term.replaceAll('"', '""')}"`).join(' ');

const TEXT_OF: Record<Corpus, string> = {
  item: "title || ' ' || summary || ' ' || COALESCE(description, '')",
  note: "key || ' ' || body",
};

export function sqliteSearch(run: Db['run']): TextIndex {
  return {
    async put(corpus, n, title, body) {
      await run(`INSERT OR REPLACE INTO ${corpus}_words (rowid, title, body) VALUES (?, ?, ?)`, n, title, body);
      await run(`INSERT OR REPLACE INTO ${corpus}_grams (rowid, title, body) VALUES (?, ?, ?)`, n, title, body);
    },
    async remove(corpus, n) {
      await run(`DELETE FROM ${corpus}_words WHERE rowid = ?`, n);
      await run(`DELETE FROM ${corpus}_grams WHERE rowid = ?`, n);
    },
    matching(corpus, terms, how) {
      const match = (index: string): string =>
        `SELECT rowid AS n FROM ${corpus}_${index} WHERE ${corpus}_${index} MATCH ?`;
      if (how === 'title') return { sql: match('words'), params: [`title: (${phrases(terms)})`] };
      if (how === 'words') return { sql: match('words'), params: [phrases(terms)] };
      // A trigram index can't find a term of under three characters: those are looked for in the rows.
      const long = terms.filter((term) => [...term].length >= 3);
      if (long.length === terms.length) return { sql: match('grams'), params: [phrases(terms)] };
      const short = terms.filter((term) => !long.includes(term));
      const tests = short.map(() => `${TEXT_OF[corpus]} LIKE ? ESCAPE '\\'`);
      if (long.length) tests.push(`n IN (${match('grams')})`);
      return {
        sql: `SELECT n FROM ${corpus}s WHERE ${tests.join(' AND ')}`,
        params: [...short.map(likePattern), ...(long.length ? [phrases(long)] : [])],
      };
    },
  };
}
