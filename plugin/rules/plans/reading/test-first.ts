/** Finds where a plan writes failing tests first. Those tasks can't pass their checks, so a parent must do it. */
import { addTag, type Node, proseOf } from './node.ts';

export const TEST_FIRST = 'test-first';

const ABOUT_TESTS = /\btests?\b/i;
const TESTS_HEADING = /^(?:[^:]{0,20}: )?(?:[\w-]+ ){0,2}tests\b/i;
const ALSO_MENDS = /\b(?:fix|repair|then implement|and implement|and implementation)\b|^implement\b/i;
const RED_TITLE = /\bfailing (?:[\w-]+ ){0,3}tests?\b|\btests?[ -]first\b|[([]red[)\]]|\bTDD\b|^red\b/i;
const MUST_FAIL = /\b(?:must|ensure they|verify they|expected to) fail\b(?! (?:with|when|if|on (?!unfixed)))/i;

function isRed(node: Node, testsLead: boolean): boolean {
  const { title, kind, children } = node;
  if (!ABOUT_TESTS.test(title) || ALSO_MENDS.test(title)) return false;
  if (kind === 'group' && !TESTS_HEADING.test(title)) return false;
  if (RED_TITLE.test(title) || children.some(({ red }) => red) || (kind === 'group' && testsLead)) return true;
  return [title, ...proseOf(node)].some((text) => MUST_FAIL.test(text));
}

function markRed(node: Node): void {
  const lastBuild = node.children.findLastIndex(({ title }) => /\bimplementation\b/i.test(title));
  node.children.forEach((child, at) => {
    markRed(child);
    // Where all that a parent does is to write failing tests, it is red too.
    const allRed = child.children.length > 0 && child.children.at(-1)?.red;
    if (allRed || isRed(child, at < lastBuild)) child.red = true;
  });
}

/** Only the outermost such parent is tagged: one inside it would have to pass while the outer tests still fail. */
function tagHolders(node: Node): void {
  const firstRed = node.children.findIndex(({ red }) => red);
  if (firstRed >= 0 && node.children.findLastIndex(({ red }) => !red) > firstRed) addTag(node, TEST_FIRST);
  else for (const child of node.children) tagHolders(child);
}

export function tagTestFirst(root: Node): void {
  markRed(root);
  tagHolders(root);
}
