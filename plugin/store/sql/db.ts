import type { Write } from '../../rules/history/write.ts';

export type Param = string | number | null;

/** A piece of SQL with `?` placeholders, and their values. */
export interface Clause {
  sql: string;
  params: Param[];
}

export type Corpus = 'item' | 'note';

/** Text search, which each engine does in its own way. Documents are keyed by their row's `n`. */
export interface TextIndex {
  put(corpus: Corpus, n: number, title: string, body: string): Promise<void>;
  remove(corpus: Corpus, n: number): Promise<void>;
  /** A query for the `n` of each document that has every term, to be used as a table. */
  matching(corpus: Corpus, terms: string[], how: 'title' | 'words' | 'substring'): Clause;
}

/** One open transaction. */
export interface Db {
  /** The database's clock when the transaction began, in milliseconds. */
  now: number;
  text: TextIndex;
  /** Ends a SELECT of rows to take, so that it passes over those that another transaction has locked. */
  skipLocked: string;
  /** The root items that the caller is limited to: see reach.ts. */
  roots?: string[];
  /** The roots of the plans whose file now holds another, for an id that several items answer to. */
  absentPlans?(): Promise<string[]>;
  /** The writes that no history entry holds yet, by the item that they belong to. */
  unrecorded?: Map<string | null, readonly Write[]>;
  /** Kept for as long as the engine can tell that no other process has written. */
  known?: Map<string, unknown>;
  all<Row>(sql: string, ...params: Param[]): Promise<Row[]>;
  /** Returns how many rows changed. */
  run(sql: string, ...params: Param[]): Promise<number>;
  /** As `run`, but it need not wait for an answer. If it fails, so does the transaction. */
  send(sql: string, ...params: Param[]): Promise<unknown>;
}

export interface Store {
  driver: string;
  /** Sees one consistent state. */
  read<T>(work: (db: Db) => Promise<T>): Promise<T>;
  /** All or nothing, and alone among the project's writers. `work` may be run again, so it must only touch `db`. */
  write<T>(work: (db: Db) => Promise<T>): Promise<T>;
  /** Calls back soon after any process's commit, and at times with no change. Returns how to stop. */
  watch(onChange: () => void): () => void;
  /** What the engine's own integrity check finds wrong. */
  damage(): Promise<string[]>;
  close(): Promise<void>;
}

/** `column IN ${ANY_OF}` takes a whole list as one JSON parameter, so the statement's text never varies. */
export const ANY_OF = '(SELECT value FROM json_each(?))';

export const one = async <Row>(db: Db, sql: string, ...params: Param[]): Promise<Row | undefined> =>
  (await db.all<Row>(sql, ...params))[0];

export const count = async (db: Db, sql: string, ...params: Param[]): Promise<number> =>
  Number((await one<{ total: number | null }>(db, sql, ...params))?.total ?? 0);

/** For what every transaction reads as it opens, and few change. Whoever writes such a thing clears `db.known`. */
export async function unlessKnown<T>({ known }: Db, name: string, read: () => Promise<T>): Promise<T> {
  const value = known?.has(name) ? (known.get(name) as T) : await read();
  known?.set(name, value);
  return value;
}

/** Every function that changes the backlog says so here, and the item's next entry keeps it. */
export function wrote({ unrecorded }: Db, itemId: string | null, write: Write): void {
  unrecorded?.set(itemId, [...(unrecorded.get(itemId) ?? []), write]);
}

/** Undoes what `work` wrote if it throws, and leaves the rest of the transaction standing. */
export async function savepoint<T>(db: Db, work: () => Promise<T>): Promise<T> {
  const unrecorded = [...(db.unrecorded ?? [])];
  await db.send('SAVEPOINT entry');
  try {
    const result = await work();
    await db.send('RELEASE entry');
    return result;
  } catch (error) {
    db.known?.clear();
    db.unrecorded?.clear();
    for (const [itemId, writes] of unrecorded) db.unrecorded?.set(itemId, writes);
    // After a full disk the transaction is already gone; the first error is the one to report.
    await db.run('ROLLBACK TO entry').then(
      () => db.run('RELEASE entry'),
      () => undefined,
    );
    throw error;
  }
}

export const allOf = (clauses: Clause[]): Clause => ({
  sql: clauses.map(({ sql }) => sql).join(' AND '),
  params: clauses.flatMap(({ params }) => params),
});

export const likePattern = (text: string): string => `%${text.replace(/[\\%_]/g, '\\$&')}%`;
