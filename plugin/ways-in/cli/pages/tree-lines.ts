import { titleInPlan } from '../../../rules/plans/plan-id.ts';
import { oneLine } from '../../../rules/text/printable.ts';
import { type Branch, isOpen, type Tree } from '../../../work/standing/tree.ts';
import { pad, shorten } from '../../terminal/fold.ts';
import { pageWidth, paint } from '../../terminal/terminal.ts';
import { bar, number, STATES } from './item-lines.ts';

const ROWS = 24;
const BAR = 8;
const LEAST_TITLE = 12;

/** What fits a screen: work in hand with the way to it, then open items from the top down. */
function worthShowing({ branches }: Tree): Set<Branch> {
  const shown = new Set<Branch>();
  const open = branches.filter(isOpen);
  const add = (candidates: Branch[], most: number): void => {
    for (const branch of candidates) {
      if (shown.size >= most) return;
      for (let above: Branch | undefined = branch; above; above = above.parent) shown.add(above);
    }
  };
  const inHand = open.filter(({ state }) => state !== 'queue' && state !== 'blocked' && state !== 'unverified');
  add(inHand, ROWS / 2);
  // A level is opened whole or not at all, unless it is the only one with a choice in it.
  let level = open.filter(({ parent }) => !parent);
  for (let narrow = true; level.length; level = level.flatMap(({ children }) => children.filter(isOpen))) {
    if (!narrow && new Set([...shown, ...level]).size > ROWS) break;
    add(level, ROWS);
    narrow &&= level.length <= 3;
  }
  return shown;
}

interface Row {
  lead: string;
  /** A branch, or how many open ones were left out. */
  of: Branch | number;
}

function* rowsOf(siblings: Branch[], shown: Set<Branch>, indent?: string): Generator<Row> {
  const kept = siblings.filter((branch) => shown.has(branch));
  if (kept.length === 0) return;
  const more = siblings.filter((branch) => isOpen(branch) && !shown.has(branch)).length;
  const entries = more ? [...kept, more] : kept;
  for (const [at, of] of entries.entries()) {
    const [fork, trunk] = at === entries.length - 1 ? ['└ ', '  '] : ['├ ', '│ '];
    yield { lead: indent === undefined ? '' : indent + fork, of };
    if (typeof of !== 'number') yield* rowsOf(of.children, shown, indent === undefined ? '' : indent + trunk);
  }
}

function fraction({ children, progress }: Branch): string {
  const { done, total } = progress;
  return children.length ? `${done}/${total}` : '';
}

export function treeLines(tree: Tree, all: boolean): { lines: string[]; hidden: number } {
  const shown = all ? new Set(tree.branches) : worthShowing(tree);
  let [states, fractions] = [0, 0];
  for (const branch of shown) {
    states = Math.max(states, branch.state.length);
    fractions = Math.max(fractions, fraction(branch).length);
  }
  const room = pageWidth() - 12 - states - (fractions ? BAR + fractions + 3 : 0);
  const lines = Array.from(rowsOf(tree.roots, shown), ({ lead: whole, of }) => {
    const lead = whole.length > room - LEAST_TITLE ? `…${whole.slice(LEAST_TITLE + 1 - room)}` : whole;
    if (typeof of === 'number') return paint('dim', `${' '.repeat(10)}${lead}… ${number(of)} more`);
    const title = pad(shorten(oneLine(titleInPlan(of.item)), room - lead.length), room - lead.length);
    const progress = of.children.length
      ? `${' '.repeat(states - of.state.length)}  ${bar(of.progress, BAR)} ${fraction(of).padStart(fractions)}`
      : '';
    return `${paint('dim', `${of.item.id}  ${lead}`)}${title}  ${paint(STATES[of.state], of.state)}${progress}`;
  });
  return { lines, hidden: tree.branches.length - shown.size };
}
