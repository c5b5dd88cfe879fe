/** spec-kit's `tasks.md`: `- [ ] T014 [P] [US1] Text`, under phases. */
import { plural } from '../../text/text.ts';
import { JUDGES_PLAN, phaseHeading } from '../reading/labels.ts';
import type { Line } from '../reading/lines.ts';
import { below, type Node, type Reading } from '../reading/node.ts';
import { inFileOrder } from '../reading/order.ts';
import { type Label, outlineOf, plain } from '../reading/outline.ts';
import { storyOf, TASK_ID } from '../reading/references.ts';
import { statedLinks } from '../reading/stated-links.ts';
import { tagTestFirst } from '../reading/test-first.ts';

const ID = new RegExp(String.raw`^(?:[^\p{L}\d]{0,6}|\[P\] |Task )(${TASK_ID})[\]\x60]?[.:]?\s*(?:[-–—]\s)?`, 'u');
const FLAGS = /\[(?:P|US-?\d{1,3}(?:[,/+] ?US-?\d{1,3}){0,9})\] ?/g;

function task(text: string): Label {
  const whole = plain(text);
  const [lead = '', id] = ID.exec(whole) ?? [];
  const flags = (whole.match(FLAGS) ?? []).join('');
  const stories = flags.match(/\d+/g)?.map((number) => `US${number}`);
  const title = whole.slice(lead.length).replace(FLAGS, '').trim();
  return { id, title, parallel: flags.includes('[P]'), specRefs: stories };
}

export const hasTaskId = (text: string): boolean => ID.test(plain(text));

function heading(text: string): Label {
  // "T004-T009: Tests" heads those tasks, and is none itself.
  if (hasTaskId(text) && !/^T\d+ ?[-–] ?T\d/.test(plain(text))) return { ...task(text), kind: 'task' };
  const story = storyOf(text);
  return { ...phaseHeading(text), specRefs: story ? [story] : undefined };
}

function isInPhase({ id, parent }: Node): boolean {
  return id !== undefined || (parent !== undefined && isInPhase(parent));
}

export function readSpecKit(lines: Line[]): Reading {
  const warnings: string[] = [];
  let strays = 0;
  const counts = ({ id }: Label, owner: Node): boolean => {
    if (id || owner.kind === 'task' || owner.children[0]?.kind === 'task') return true;
    if (JUDGES_PLAN.test(owner.title.slice(0, 200))) return false;
    if (!isInPhase(owner)) strays++;
    return isInPhase(owner);
  };
  const root = outlineOf(lines, { box: task, heading, counts, dash: 'begun' });
  if (strays) warnings.push(`Left out ${plural(strays, 'line')} with a box but no task id, outside every phase.`);
  for (const node of below(root).reverse()) {
    const { kind, id, title, parent, children, specRefs } = node;
    const ranked = /\bP(\d)\b/.exec(title)?.[1];
    if (kind === 'task') node.specRefs = [...(specRefs ?? []), ...(title.match(/\b(?:N?FR|SC)-\d+/g) ?? [])];
    else if (specRefs && !parent?.specRefs) {
      node.parallel = true;
      if (ranked) node.priority = ranked <= '1' ? 'high' : ranked === '2' ? 'medium' : 'low';
    } else node.parallel = !id && parent !== root && children.every(({ parallel }) => parallel);
  }
  tagTestFirst(root);
  const stated = statedLinks(root, lines, warnings);
  return { root, links: inFileOrder(root, stated), warnings };
}
