import { isBlank } from '../../rules/policy/filled.ts';
import { invalid } from '../../rules/text/fault.ts';
import { itemById, itemsByNumber } from '../../store/items/items.ts';
import type { Filter } from '../../store/items/lists.ts';
import { noteByNumber } from '../../store/items/notes.ts';
import { search, tierOf } from '../../store/items/search.ts';
import type { Corpus, Db } from '../../store/sql/db.ts';
import { flag, integer, name, names, oneOf, pageSize, type Shaped, shape, text, unlisted } from '../frame/args.ts';
import { fitting, nextOffset } from '../frame/fit.ts';
import { findOptional, role } from '../frame/item-args.ts';

const MOST_TERMS = 32;

export const SEARCH_ARGS = {
  query: text(1000),
  scope: shape({ ancestorId: name, itemId: name, tags: names, role }),
  matchMode: oneOf(['auto', 'substring', 'text']),
  limit: pageSize(),
  offset: integer(0),
  snippet: unlisted(flag),
  explain: unlisted(flag),
};

type Hit = Record<string, unknown> & { score: number };

/** The first field that shows a term, or failing that the stem of one, and the text around it. */
function excerpt(fields: Record<string, string | null>, terms: string[]): { field: string; snippet: string } {
  const texts = Object.entries(fields).map(([field, body]) => ({
    field,
    body: body ?? '',
    lower: body?.toLowerCase() ?? '',
  }));
  const needles = terms.map((term) => term.toLowerCase());
  for (const needle of [...needles, ...needles.map((term) => term.replace(/^\P{L}+/u, '').slice(0, 4)), '']) {
    for (const { field, body, lower } of texts) {
      const at = lower.indexOf(needle);
      if (at < 0 || body === '') continue;
      const [from, to] = [Math.max(0, at - 50), at + needle.length + 70];
      const snippet = `${from > 0 ? '…' : ''}${body.slice(from, to)}${to < body.length ? '…' : ''}`;
      return { field, snippet: snippet.replace(/\s+/g, ' ').toWellFormed() };
    }
  }
  return { field: 'body', snippet: '' };
}

async function hitsOf(db: Db, corpus: Corpus, page: [number, number][], terms: string[]): Promise<Hit[]> {
  if (corpus === 'item') {
    const numbers = page.map(([n]) => n);
    const items = await itemsByNumber(db, numbers);
    return page.flatMap(([n, score]) =>
      items
        .filter((item) => item.n === n)
        .map(({ id, title, summary, description }) => ({
          kind: 'item',
          itemId: id,
          title,
          ...excerpt({ title, summary, description }, terms),
          score,
        })),
    );
  }
  const hits: Hit[] = [];
  for (const [n, score] of page) {
    const note = await noteByNumber(db, n);
    if (!note) continue;
    const { title } = await itemById(db, note.itemId);
    hits.push({
      kind: 'note',
      itemId: note.itemId,
      title,
      noteKey: note.key,
      ...excerpt({ body: note.body, key: note.key }, terms),
      score,
    });
  }
  return hits;
}

/** `text` and `trigram` are v3's names for its indexes of words and of substrings. */
function hitView(hit: Hit, { snippet = true, explain }: Shaped<typeof SEARCH_ARGS>): object {
  const tier = tierOf(hit.score);
  return {
    ...hit,
    snippet: snippet ? hit.snippet : undefined,
    matchedIn: [tier === 'substring' ? 'trigram' : 'text'],
    explain: explain ? { tier } : undefined,
  };
}

function either<T>(key: string, inside: T | undefined, outside: T | undefined): T | undefined {
  if (inside && outside && JSON.stringify(inside) !== JSON.stringify(outside))
    throw invalid(`${key} is given twice, in scope and beside it. Keep one.`);
  return inside ?? outside;
}

export async function searchReply(
  db: Db,
  corpus: Corpus,
  args: Shaped<typeof SEARCH_ARGS, 'query'>,
  filter: Filter,
): Promise<object> {
  const { query, scope = {}, matchMode = 'auto', limit = 20, offset = 0 } = args;
  if (isBlank(query)) throw invalid('query must not be blank.');
  const terms = matchMode === 'substring' ? [query.trim()] : query.trim().split(/\s+/);
  if (terms.length > MOST_TERMS)
    throw invalid(`query has ${terms.length} words; the limit is ${MOST_TERMS}. Every word must match, so use fewer.`);
  const scoped: Filter = {
    ...filter,
    ancestor: either('ancestorId', await findOptional(db, scope.ancestorId), filter.ancestor),
    itemId: either('itemId', (await findOptional(db, scope.itemId))?.id, filter.itemId),
    tags: either('tags', scope.tags, filter.tags),
    role: either('role', scope.role, filter.role),
  };
  const found = await search(db, corpus, terms, matchMode, scoped);
  const page = await hitsOf(db, corpus, found.hits.slice(offset, offset + limit), terms);
  const hits = fitting(page.map((hit) => hitView(hit, args)));
  const totalHits = found.hits.length;
  return {
    hits,
    totalHits,
    nextOffset: nextOffset(offset, hits.length, totalHits),
    truncated: found.capped,
  };
}
