/** The ways of numbering a line that several formats share. */
import { type Label, plain } from './outline.ts';
import { NUMBER } from './references.ts';

const NUMBERED = new RegExp(
  String.raw`^(?:Task )?(${NUMBER})(?:[.:)]|(?<=\.\w{1,5})|(?<=^Task \w{1,7}))(?: [-–—])?(?:\s+|$)`,
);
const TASK_HEADING = new RegExp(String.raw`^[^\p{L}\d]{0,6}Task ([A-Z]?${NUMBER})[.:)]?\s*(?:[-–—]\s)?`, 'iu');
const PHASE = new RegExp(String.raw`^[^\p{L}\d]{0,6}Phase (${NUMBER})`, 'iu');

/** `2. Text`, `2.1 Text` or `Task 2: Text`, but not `5 verbs`. */
export function numbered(text: string): Label {
  const title = plain(text);
  const [lead = '', id] = NUMBERED.exec(title) ?? [];
  return { id, title: title.slice(lead.length) };
}

export function taskHeading(text: string): Label | undefined {
  const title = plain(text);
  const [lead, id] = TASK_HEADING.exec(title) ?? [];
  return lead ? { kind: 'task', id, title: title.slice(lead.length) } : undefined;
}

export function phaseHeading(text: string): Label {
  const title = plain(text);
  const number = PHASE.exec(title)?.[1];
  return { id: number && `Phase ${number}`, title };
}

/** Boxes under such a heading judge the plan or the whole result. */
export const JUDGES_PLAN =
  /^(?!\W{0,6}(?:phase|\d))(?:.*\b(?:checklist|criteria|self-review|definition of done|validation|metrics|completeness|gates?)\b|notes$)/i;
