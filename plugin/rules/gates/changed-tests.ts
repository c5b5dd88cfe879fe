import type { Actor } from '../model/actor.ts';
import type { KeptFinding } from '../model/changed-tests.ts';
import { ANSWER_NOTE, findingLine, findingView } from '../model/changed-tests.ts';
import type { NoteRule } from '../model/config.ts';
import type { Note } from '../model/item.ts';
import { unlessEmpty } from '../model/lists.ts';
import { approvalOf, examinationOf, testFindingsOf } from '../model/state.ts';
import { bodyProblem } from '../policy/filled.ts';
import type { NoteFacts } from '../policy/notes.ts';
import { independenceProblem } from '../policy/notes.ts';
import { afterWork } from '../policy/policy.ts';
import { verdictIn } from '../policy/verdict.ts';
import { some } from '../text/text.ts';
import type { Gate } from './gate.ts';
import { present } from './gate.ts';

export interface TestFacts {
  /** The checks whose tests have yet to be looked at, for the files as they are. */
  pending: string[];
  /** The files that have changed since the answering note was written. */
  changedSinceNote: string[];
}

interface Needs extends NoteFacts {
  tests?: TestFacts;
  lapsedApproval?: string[];
  actor?: Actor;
}

interface Obstacle {
  pending: string[];
  open: KeptFinding[];
  /** What is wrong with the note that has been written. */
  problem?: string;
  remark?: string;
}

const SHOWN = 20;

/** Why the note does not answer a finding. */
function noteFault(facts: Needs, note: Note, { file, needs }: KeptFinding): string | undefined {
  const rule: NoteRule = { key: ANSWER_NOTE, role: 'work', required: true, independent: needs === 'review' };
  const name = file?.slice(file.lastIndexOf('/') + 1) ?? '';
  if (!note.body.includes(name)) return `it does not name ${file}`;
  if (file && facts.tests?.changedSinceNote.includes(file)) return `${file} has changed since it was written`;
  const fileless = testFindingsOf(facts.item).reduce((body, one) => body.replaceAll(one.file ?? '', ''), note.body);
  if (bodyProblem(fileless.replaceAll(name, ''), rule)) return 'it gives no reason';
  if (needs !== 'review') return undefined;
  // Whoever finishes an item straight from the queue has done its work.
  const finisher = facts.item.role === 'queue' ? present([facts.actor ?? note.author ?? undefined]) : [];
  const workersBelow = [...(facts.workersBelow ?? []), ...finisher];
  const failure = verdictIn(note.body) === 'fail' ? 'its verdict is a failure' : undefined;
  return independenceProblem({ ...facts, workersBelow }, rule, note) ?? failure;
}

function unanswered(facts: Needs, finishing: boolean): Pick<Obstacle, 'open' | 'problem'> {
  const note = facts.notes.find(({ key }) => key === ANSWER_NOTE);
  const isApproved = approvalOf(facts.item, 'finish') && !facts.lapsedApproval;
  const due = testFindingsOf(facts.item).filter(({ answer, needs }) => !answer && (finishing || needs === 'explain'));
  const open = due.filter((finding) =>
    finding.needs === 'approve' ? !isApproved : !note || noteFault(facts, note, finding),
  );
  const faults = note
    ? open.flatMap((finding) => (finding.needs === 'approve' ? [] : (noteFault(facts, note, finding) ?? [])))
    : [];
  return { open, problem: some([...new Set(faults)]) || undefined };
}

function answerWanted(open: KeptFinding[]): string | false {
  const content = open.some(({ file }) => file)
    ? 'that names each file and says why the change is right'
    : 'that says why there is no such test';
  if (open.some(({ needs }) => needs === 'review'))
    return `have an agent that did not do the work read the diff, and write the note ${ANSWER_NOTE} ${content}`;
  return open.some(({ needs }) => needs === 'explain') && `write the note ${ANSWER_NOTE} ${content}`;
}

/** Tests can be changed, but not in silence. */
export const changedTests: Gate<'changed-tests', Needs, Obstacle> = {
  id: 'changed-tests',
  judge(facts, { to, forward }) {
    if (!forward || to === 'work' || !facts.tests) return undefined;
    const { pending } = facts.tests;
    if (pending.length) return { pending, open: [] };
    const { open, problem } = unanswered(facts, to === 'terminal');
    return open.length > 0 && { pending, open, problem, remark: examinationOf(facts.item)?.remark };
  },
  remedy: ({ pending, open }) =>
    pending.length ? 'run-checks' : open.every(({ needs }) => needs === 'approve') ? 'ask-approval' : undefined,
  fields: ({ open }) => ({ changedTests: unlessEmpty(open.slice(0, 100).map(findingView)) }),
  waitingOn: ({ pending, open }) =>
    pending.length ? { checks: pending } : { changedTests: [...new Set(open.map(({ file, why }) => file ?? why))] },
  forAgent: ({ open, problem, remark }) => [
    open.length > 0 &&
      `Its tests need an answer: ${open.slice(0, SHOWN).map(findingLine).join('; ')}${open.length > SHOWN ? '; and more' : ''}.`,
    open.length > 0 && remark,
    answerWanted(open) &&
      `Mend that, or ${answerWanted(open)}. If you can't make the tests pass, use the block trigger and say why.`,
    problem && `That note is written, but ${problem}.`,
  ],
  forPerson: ({ open }) => [
    open.length > 0 && {
      kind: 'failed',
      text: `changed tests need an answer: ${some([...new Set(open.map(({ file, why }) => file ?? why))])}`,
    },
  ],
  checklist(facts) {
    const { open } = unanswered(facts, true);
    return testFindingsOf(facts.item).map((finding) => ({
      before: finding.needs === 'explain' ? afterWork(facts.policy) : 'terminal',
      kind: 'other',
      name: 'Changed tests',
      state: open.includes(finding) ? 'failed' : 'met',
      detail: findingLine(finding),
    }));
  },
  announce: ({ checks, schema }) =>
    checks.some(({ tests }) => tests)
      ? [
          `Adding tests is free. Weakening an old one, or the runner's config, must be answered in a ${ANSWER_NOTE} note or by a person.`,
          schema?.failFirst && 'It needs a test that fails without the fix.',
        ]
      : [],
  demands: ({ schema, failFirst }) => [
    (failFirst || schema?.failFirst) && { id: 'changed-tests:fail-first', name: 'fail_first' },
  ],
};
