/** The order that a plan gives in words: in a task's own lines, or under a heading about dependencies. */
import type { Line } from './lines.ts';
import { below, type Link, type Node, proseOf } from './node.ts';
import { gathered, join } from './order.ts';
import { type Finder, finderOf, REFERENCE } from './references.ts';

const LONGEST_SENTENCE = 2000;

const INLINE = new RegExp(
  String.raw`(?<!not |no |n't )(?:\b(?:depends?(?: on)?|deps?|dependenc(?:y|ies)|blocked by|requires|prerequisites?)|(?<=\()after|\b(blocks))[: ]{1,3}((?:${REFERENCE}(?:,? and |, ?| [&+] )?){1,100})`,
  'gi',
);
const FORWARD = String.raw`→|-{1,2}>|\b(?:blocks?|before)\b`;
const VERB = new RegExp(String.raw`(${FORWARD}|\b(?:depends? on|requires?|after|blocked by)\b)`, 'i');
const DOUBT = /\b(?:no|not|never|may|might|independent(?:ly)?|parallel)\b|n't\b/i;
const CLAUSE_END = / [-–—] (?=\p{L}\p{L})|[;|]|\. |\b(?:but|because|since|parallel|independent)/iu;

const unmarked = (text: string): string => text.slice(0, LONGEST_SENTENCE).replace(/[*_`]/g, '');

function inlineLinks(node: Node, find: Finder, links: Link[]): void {
  for (const text of [node.title, ...proseOf(node)]) {
    for (const [whole, blocks, list = ''] of unmarked(text).matchAll(INLINE)) {
      // "Requires 2 servers" names no task, and "Depends: 2" does.
      const others = gathered(find(list, /^dep[a-z ]*:/i.test(whole)));
      if (blocks) join(links, [node], others, true);
      else join(links, others, [node], true);
    }
  }
}

/** An aside gives a reason, unless it only lists ids, as in `Tests (T004-T007)`. */
const withoutAsides = (text: string): string =>
  text.replace(/\(([^()]*)\)/g, (whole, inside: string) =>
    /[a-z]{2}/.test(inside.replace(new RegExp(REFERENCE, 'g'), '').replaceAll('and', '')) ? '' : whole,
  );

function sentenceLinks(sentence: string, find: Finder, links: Link[]): void {
  const [opening = '', ...rest] = sentence.split(VERB);
  if (DOUBT.test(opening)) return;
  const afterLabel = find(opening.slice(opening.lastIndexOf(':') + 1));
  const subject = afterLabel.length ? afterLabel : find(opening);
  let left = subject;
  for (let at = 0; at < rest.length; at += 2) {
    const [verb = '', text = '', nextVerb] = rest.slice(at, at + 3);
    const [clause = '', ...others] = text.split(CLAUSE_END);
    // In "A blocks B, C blocks D" the last name starts a new statement.
    const comma = nextVerb && /\w/.test(nextVerb) && others.length === 0 ? clause.lastIndexOf(',') : -1;
    const right = find(comma < 0 ? clause : clause.slice(0, comma));
    const [before, after] = new RegExp(FORWARD, 'i').test(verb) ? [left, right] : [right, left];
    join(links, gathered(before), gathered(after), true);
    if (DOUBT.test(text)) return;
    if (others.length || comma >= 0) {
      const named = find(others.at(-1) ?? clause.slice(comma));
      left = named.length ? named : subject;
    } else if (verb.toLowerCase() === nextVerb?.toLowerCase()) left = right;
  }
}

function dependencyProse(lines: Line[]): string[] {
  let level = 0;
  return lines.flatMap(({ heading, quoted, box, text }) => {
    if (heading && heading.level <= level) level = 0;
    if (heading && !level && /^\W{0,9}(?:\w+ )?(?:dependenc|execution order)/i.test(heading.text))
      level = heading.level;
    return level && !heading && !quoted && !box ? withoutAsides(unmarked(text)) : [];
  });
}

/** Also marks as parallel a range of tasks that the prose lets run in any order. */
export function statedLinks(root: Node, lines: Line[], warnings: string[]): Link[] {
  const find = finderOf(root, warnings);
  const links: Link[] = [];
  for (const node of below(root)) inlineLinks(node, find, links);
  for (const sentence of dependencyProse(lines)) {
    if (VERB.test(sentence)) sentenceLinks(sentence, find, links);
    else if (/\bcan (?:all )?(?:run|be \w+) in (?:parallel|any order)/.test(sentence) && !/,| and /.test(sentence)) {
      const together = find(sentence).filter(({ kind }) => kind === 'task');
      if (together.length > 1) for (const task of together) task.parallel = true;
    }
  }
  return links;
}
