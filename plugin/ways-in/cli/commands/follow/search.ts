import { isBlank } from '../../../../rules/policy/filled.ts';
import { invalid } from '../../../../rules/text/fault.ts';
import { oneLine } from '../../../../rules/text/printable.ts';
import { itemsById } from '../../../../store/items/items.ts';
import type { Corpus, Db } from '../../../../store/sql/db.ts';
import { searchReply } from '../../../../tools/views/search.ts';
import { stateOf } from '../../../../work/standing/tree.ts';
import { fold } from '../../../terminal/fold.ts';
import { pageWidth, paint, print, printJson } from '../../../terminal/terminal.ts';
import type { Run } from '../../frame/command.ts';
import { limitOf, readProject } from '../../frame/reading.ts';
import { itemLine } from '../../pages/item-lines.ts';

const LONGEST_QUERY = 1000;

interface Found {
  hits: { itemId: string; title: string; noteKey?: string; field: string; snippet: string; score: number }[];
  totalHits: number;
  nextOffset?: number;
  truncated?: boolean;
}

/** A tool's reply is cut to size, so this turns its pages. */
async function hitsIn(db: Db, corpus: Corpus, query: string, limit: number): Promise<Found> {
  const hits: Found['hits'] = [];
  for (;;) {
    const rest = { query, offset: hits.length, limit: limit - hits.length };
    const page = (await searchReply(db, corpus, rest, {})) as Found;
    hits.push(...page.hits);
    if (hits.length >= limit || !page.nextOffset || page.hits.length === 0) return { ...page, hits };
  }
}

export const run: Run = async ({ args, flags }) => {
  const [query, limit] = [args.join(' '), limitOf(flags, 20)];
  if (isBlank(query) || query.length > LONGEST_QUERY)
    throw invalid(`Give words to search for, in at most ${LONGEST_QUERY} characters.`);
  const found = await readProject(async ({ db }) => {
    const [items, notes] = [await hitsIn(db, 'item', query, limit), await hitsIn(db, 'note', query, limit)];
    const best = [...items.hits, ...notes.hits].sort((a, b) => b.score - a.score).slice(0, limit);
    const ids = best.map(({ itemId }) => itemId);
    const states = new Map((await itemsById(db, ids)).map((item) => [item.id, stateOf(item)]));
    return {
      hits: best.map((hit) => ({ ...hit, state: states.get(hit.itemId) })),
      totalHits: items.totalHits + notes.totalHits,
      truncated: items.truncated || notes.truncated,
    };
  });
  if (flags.json) {
    printJson(found);
    return 0;
  }
  for (const { itemId, title, state, noteKey, field, snippet } of found.hits) {
    print(itemLine(itemId, title, state));
    if (field === 'title') continue;
    const where = noteKey === undefined ? field : `note ${noteKey}`;
    for (const line of fold(oneLine(`${where}: ${snippet}`), pageWidth() - 12))
      print(' '.repeat(12) + paint('dim', line));
  }
  const { hits, totalHits, truncated } = found;
  if (hits.length === 0) print('No item or note matches. Every word must, so try fewer.');
  else if (hits.length < totalHits || truncated)
    print(paint('dim', `\n${hits.length} of ${totalHits}${truncated ? '+' : ''} hits: add a word, or raise --limit.`));
  return 0;
};
