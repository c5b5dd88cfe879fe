/** Finds the tasks, phases and stories that a piece of text names. */
import { below, type Node } from './node.ts';

export const TASK_ID = String.raw`T-?\d{1,6}(?:\.\d{1,3})?(?:[a-z]\d?|-(?!T-?\d)[A-Z][A-Z\d]{0,15})?(?![A-Za-z\d])`;
export const NUMBER = String.raw`\d{1,6}(?:\.\d{1,4}){0,5}[a-z]?(?![A-Za-z\d])`;

const WORD = '(?:[Pp]hases?|[Tt]asks?|[Ss]ections?|User Stor(?:y|ies)|US)[ -]?';
const ONE = `(${WORD})?(${TASK_ID}|${NUMBER})`;
export const REFERENCE = String.raw`(?<![\w./])${ONE}(?: ?(?:[-–—~]|\.{2,3}|to|through) ?${ONE})?`;

export const storyOf = (title: string): string | undefined =>
  /\b(?:User Story |US-?)(\d{1,3})\b/i.exec(title)?.[1]?.replace(/^/, 'US');

/** `bare` lets a whole number with no word before it name a task. */
export type Finder = (text: string, bare?: boolean) => Node[];

export function finderOf(root: Node, warnings: string[]): Finder {
  const nodes = below(root);
  const places = new Map(nodes.map((node, at) => [node, at]));
  const named = new Map<string, Node>();
  for (const node of nodes.toReversed()) {
    if (node.id) named.set(node.id, node);
    const story = node.kind === 'group' && storyOf(node.title);
    if (story) named.set(story, node);
  }
  // Ranges could name every task on every line, so all of them together get a share that grows with the plan.
  let allowance = 20 * nodes.length + 10_000;

  const one = (word: string, id: string): Node | undefined => {
    if (/^U/.test(word)) return named.get(`US${id}`);
    return /^(?:phase|section)/i.test(word) ? (named.get(`Phase ${id}`) ?? named.get(id)) : named.get(id);
  };
  const range = (from: Node, to: Node): Node[] => {
    const [start = 0, end = 0] = [places.get(from), places.get(to)];
    if (allowance < 0) return [];
    allowance -= Math.abs(end - start);
    if (allowance < 0) warnings.push('The plan names too many long ranges of tasks, so the later ones make no links.');
    const alike = (node: Node): boolean =>
      node.kind === from.kind && (node.kind === 'task' || node.parent === from.parent);
    // A parent that the range only enters is not in it.
    return nodes.slice(start, end + 1).filter((node) => node === to || (alike(node) && node !== to.parent));
  };

  return (text, bare = false) => {
    let carried = '';
    let end = 0;
    return [...text.matchAll(new RegExp(REFERENCE, 'g'))].flatMap((match) => {
      const [whole, own, id = '', , lastId] = match;
      const listed = /^(?:, ?|,? (?:and|&|\+) )$/.test(text.slice(end, match.index));
      carried = own ?? (listed ? carried : '');
      end = match.index + whole.length;
      if (!carried && !bare && /^\d+$/.test(id)) return [];
      const from = one(carried, id);
      const to = lastId && (one(carried, lastId) ?? named.get(`T${lastId}`));
      return from && to ? range(from, to) : (from ?? []);
    });
  };
}
