/** A review counts only if the runner's own reviewer wrote it, and changed no file. */

import { ask, checkoutOf } from '../../../git/repository.ts';
import { saveWork, treeNow } from '../../../git/worktrees/save.ts';
import { ANSWER_NOTE } from '../../../rules/model/changed-tests.ts';
import type { Note } from '../../../rules/model/item.ts';
import { roundOf, testFindingsOf } from '../../../rules/model/state.ts';
import { hasReviewPhase } from '../../../rules/policy/policy.ts';
import { verdictIn } from '../../../rules/policy/verdict.ts';
import { some } from '../../../rules/text/text.ts';
import { notesOf } from '../../../store/items/notes.ts';
import type { Gathered } from '../../../work/gates/facts.ts';
import { agentTurn } from './agent-turn.ts';
import { block, lastMoveOf, MOST_IDLE, outOfTime } from './give-up.ts';
import { refusalText, type Verdict } from './judge.ts';
import type { Ending, Lane } from './lane.ts';
import { circumstances, sendBack } from './work.ts';

const reviewsTests = ({ item }: Gathered): boolean =>
  testFindingsOf(item).some(({ needs, answer }) => needs === 'review' && !answer);

const reviewKeys = (facts: Gathered, onlyRequired = false): string[] => [
  ...facts.policy.notes
    .filter(({ role, required }) => role === 'review' && (required || !onlyRequired))
    .map(({ key }) => key),
  ...(reviewsTests(facts) ? [ANSWER_NOTE] : []),
];

/** What a reviewer has yet to do. Undefined if none is needed. */
export function reviewDue({ hold }: Lane, verdict: Verdict): string | undefined {
  const { facts } = verdict;
  const { notes, 'changed-tests': tests } = verdict.decision.obstacles;
  const obstacles = {
    notes: notes?.some(({ role }) => role === 'review') ? notes : undefined,
    'changed-tests': tests?.open.some(({ needs }) => needs === 'review') ? tests : undefined,
  };
  if (obstacles.notes || obstacles['changed-tests']) return refusalText(verdict, obstacles);
  const isReviewers = (key: string) =>
    facts.notes.some((note) => note.key === key && note.modifiedAt === hold.reviewed?.[key]);
  const others = reviewKeys(facts, true).filter((key) => !isReviewers(key));
  if (others.length) return `Write these notes afresh, as no reviewer of this run has written them: ${some(others)}.`;
  return hasReviewPhase(facts.policy) && !hold.reviewed ? '' : undefined;
}

async function putBack({ worktree }: Lane, tree: string): Promise<void> {
  await ask(checkoutOf(worktree.top), ['read-tree', '--reset', '-u', tree]);
  await saveWork(worktree);
}

const notesIn = (lane: Lane): Promise<Note[]> => lane.read(({ db }) => notesOf(db, lane.id));

export async function review(lane: Lane, { facts }: Verdict, due: string): Promise<Ending | undefined> {
  const spent =
    outOfTime(lane) ?? (lane.fruitless >= MOST_IDLE ? 'Two reviewers gave no review that counts.' : undefined);
  if (spent) return block(lane, `${spent} ${lane.lastFault} ${due}`.trim());
  const before = lane.hold.reviewing ?? (await treeNow(lane.worktree));
  await lane.keep({ reviewing: before, reviewed: undefined });
  const earlier = await notesIn(lane);
  const result = await agentTurn(lane, 'review', `${lane.lastFault} ${due}`.trim() || undefined);
  const hasEdited = await endReview(lane);
  if (!result) return { kind: 'paused' };
  lane.fruitless++;
  const item = await lane.item();
  const written = (await notesIn(lane)).filter(
    ({ key, modifiedAt }) =>
      reviewKeys(facts).includes(key) && !earlier.some((note) => note.key === key && note.modifiedAt === modifiedAt),
  );
  const failed = written.filter(({ body }) => verdictIn(body) === 'fail');
  if (item.role === 'blocked') return undefined;
  if (failed.length || item.role === 'queue' || roundOf(item) !== roundOf(facts.item)) {
    const { summary } = failed.length ? { summary: undefined } : await lane.read((tx) => lastMoveOf(tx, lane.id));
    const findings = (failed.length ? failed : written).map(({ body }) => body);
    Object.assign(lane, { fruitless: 0, lastFault: '' });
    return sendBack(lane, ['Its review failed:', summary, ...findings].filter(Boolean).join(' '));
  }
  const edited = 'The last reviewer changed files. That was undone, and its review does not count.';
  lane.lastFault = [...(hasEdited ? [edited] : []), ...circumstances(result)].join(' ');
  if (hasEdited) lane.say('refused', edited);
  else if (written.length || result.ending === 'exited')
    await lane.keep({ reviewed: Object.fromEntries(written.map(({ key, modifiedAt }) => [key, modifiedAt])) });
  return undefined;
}

/** Takes back what a reviewer did to the files, also one that a kill cut short. Returns whether it did anything. */
export async function endReview(lane: Lane): Promise<boolean> {
  const before = lane.hold.reviewing;
  if (!before) return false;
  const hasEdited = (await treeNow(lane.worktree)) !== before;
  if (hasEdited) {
    await saveWork(lane.worktree);
    await putBack(lane, before);
  }
  await lane.keep({ reviewing: undefined });
  return hasEdited;
}
