/** What a review says of the work, by its opening words. */

import type { NoteRule } from '../model/config.ts';

const LEAD =
  /^[^\p{L}]*(?:(?:final|overall|review|code)\s+)*(?:(?:verdict|result|status|outcome|decision|review|conclusion)\b[^\p{L}]*)?/iu;
const FAILURE =
  /^(fail(s|ed|ure)?(?![-\s]+(safe|fast|over|open|closed|modes?|paths?|cases?|handling)\b)|(changes?|fixes|revisions?|rework)\s+(are\s+|is\s+)?(requested|required|needed)|request(s|ing|ed)?[\s_-]+changes|reject(ed)?|needs?[\s_-]+(more\s+)?(work|changes|fixes|revision|rework)|not\s+(approved|ready|accepted|acceptable|passed|passing|ok)|(does\s+not|doesn.t|did\s+not)\s+pass|do\s+not\s+merge|no[-\s]go|n(ac|a)k|blocked|denied|declined)\b/i;
const PASS = /^(pass(ed|es)?|approved?|accept(ed)?|lgtm|looks\s+good)\b/i;
/** The line that `append` puts before each entry. */
const ENTRY = /^### \d{4}-\d\d-\d\d \d\d:\d\d UTC$/m;

function verdictAtStart(text: string): 'pass' | 'fail' | undefined {
  const lines = text.trim().slice(0, 400).split('\n');
  const untitled = lines.slice(
    Math.max(
      0,
      lines.findIndex((line) => !/^\s*(#|$)/.test(line)),
    ),
  );
  for (const opening of [lines, untitled].map((part) => part.join(' ').replace(LEAD, ''))) {
    if (FAILURE.test(opening)) return 'fail';
    if (PASS.test(opening)) return 'pass';
  }
  return /^\s*[❌✗✘⛔]/u.test(text) ? 'fail' : undefined;
}

/** Of a note with appended entries, the last one that gives a verdict counts. */
export const verdictIn = (body: string): 'pass' | 'fail' | undefined =>
  body.split(ENTRY).map(verdictAtStart).findLast(Boolean);

/** A note that judges the work, and so is bound to the change that it judged. */
export const isVerdict = ({ role, independent, verdict }: NoteRule): boolean =>
  Boolean(verdict || (independent && role === 'review'));

export function verdictProblem(body: string, rule: NoteRule): string | undefined {
  if (!isVerdict(rule)) return undefined;
  const verdict = verdictIn(body);
  if (verdict === 'fail') return 'its verdict is a failure; mend what it found, then have it reviewed again';
  return rule.verdict && !verdict ? 'it must open with its verdict, such as "Pass" or "Fail"' : undefined;
}
