/** Carries the shared SQL and its values to PostgreSQL, and rows back as SQLite would give them. */
import { ANY_OF, type Param } from '../sql/db.ts';

const NAMED_STATEMENTS = 500;
const MARK = '\x01';

/** PostgreSQL's text can't hold NUL. This escape loses nothing and keeps the order. */
const escaped = (text: string): string => text.replaceAll(MARK, `${MARK}\x02`).replaceAll('\0', `${MARK}\x03`);

function unescaped(text: string): string {
  return text.includes(MARK) ? text.replaceAll(`${MARK}\x03`, '\0').replaceAll(`${MARK}\x02`, MARK) : text;
}

/** bigint, smallint, integer, real, double precision and numeric. */
const NUMBERS = new Set([20, 21, 23, 700, 701, 1700]);
const BOOLEAN = 16;
const flag = (text: string): number => Number(text === 't');

export const parserOf = (type: number): ((text: string) => Param) =>
  NUMBERS.has(type) ? Number : type === BOOLEAN ? flag : unescaped;

interface Statement {
  /** A statement with a name is prepared once on each connection. */
  name?: string;
  text: string;
  /** For each parameter, whether it is the list of an `ANY_OF`. */
  lists: boolean[];
}

const PARTS = new RegExp(`'[^']*'|"[^"]*"|${ANY_OF.replace(/[()?]/g, '\\$&')}|\\?`, 'g');
const statements = new Map<string, Statement>();

function translate(sql: string): Statement {
  const lists: boolean[] = [];
  const text = sql.replace(PARTS, (part) => {
    if (part === '?') return `$${lists.push(false)}`;
    return part === ANY_OF ? `(SELECT unnest($${lists.push(true)}::text[]) AS value)` : part;
  });
  if (statements.size >= NAMED_STATEMENTS) return { text, lists };
  const statement = { name: `s${statements.size}`, text, lists };
  statements.set(sql, statement);
  return statement;
}

export function queryOf(sql: string, params: Param[]): { name?: string; text: string; values: (Param | string[])[] } {
  const { name, text, lists } = statements.get(sql) ?? translate(sql);
  const values = params.map((param, index) => {
    if (typeof param !== 'string') return param;
    return lists[index] ? (JSON.parse(param) as Param[]).map((entry) => escaped(String(entry))) : escaped(param);
  });
  return { name, text, values };
}
