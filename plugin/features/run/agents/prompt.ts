/** What a fresh, unattended agent reads. Every attempt pays for it, so it is short. */

import { HOW_TO_RESOLVE } from '../../../git/worktrees/conflicts.ts';
import { TASKORCH } from '../../../project/installation.ts';
import type { AgentRole } from '../../../rules/model/run.ts';
import { clip, some } from '../../../rules/text/text.ts';
import { itemById } from '../../../store/items/items.ts';
import type { Call } from '../../../work/call/call.ts';
import { policyAt } from '../../../work/gates/facts.ts';
import { briefFor } from '../../brief/brief.ts';
import { listAt, textAt } from './hosts/output.ts';

export interface Errand {
  itemId: string;
  role: AgentRole;
  workdir: string;
  actorId: string;
  /** Why the gates did not pass after the last attempt. */
  refusal?: string;
  /** The last words of earlier attempts. */
  tried?: string | string[];
  /** Files that hold conflict markers. */
  conflicts?: string[];
}

const JOBS: Record<AgentRole, string> = {
  queue:
    'Read the code, and write with manage_notes the notes that it needs before work can start. Change no file, and do not start it.',
  work: 'Do the work in this folder, and write with manage_notes the notes that its work phase needs. If it needs no change to a file, say in a note what you did and saw. run_checks runs its checks. Never weaken a test to pass. Do not commit, tick a box, review or advance it: when you stop, the runner asks the gates and merges.',
  review:
    'Another agent did the work in this folder. Judge it against the task, and write with manage_notes the review notes that it needs, and the work note test-changes if tests were changed. Begin each with Pass or Fail, and after Fail say what must change. Change no file, and do not advance it.',
};
const TASKS_DONE = 'Its tasks are done, and git log shows their work. Do only what its gates still ask for.';
const SUMMARY = 'Set its summary with manage_items update.';
const VERBS: Record<AgentRole, string> = { queue: 'Plan', work: 'Implement', review: 'Review' };

const ALONE = `Nobody can answer a question or approve anything, so decide yourself. If it cannot be done, call advance_item with the trigger "block" and the reason as its summary. Without these tools, run: ${TASKORCH} call TOOL 'JSON'`;

/** As plain text, which costs fewer tokens than its JSON. */
function briefText(brief: object): string[] {
  const parts = listAt(brief, 'brief').map((part) => `## ${textAt(part, 'source')}\n${textAt(part, 'text')}`);
  const lists = ['omitted', 'doNotRead', 'warnings'].filter((key) => listAt(brief, key).length);
  return [...parts, ...lists.map((key) => `## ${key}\n${JSON.stringify(listAt(brief, key))}`)];
}

export async function promptFor(call: Call, { itemId, role, refusal, tried, conflicts }: Errand): Promise<string> {
  const { item, brief, policy } = await call.read(async (tx) => {
    const item = await itemById(tx.db, itemId);
    return { item, brief: await briefFor(tx, item), policy: await policyAt(tx, item) };
  });
  const asides = role === 'work' ? [item.children > 0 && TASKS_DONE, policy.summary && SUMMARY] : [];
  const job = [JOBS[role], ...asides].filter(Boolean).join(' ');
  const attempts = [tried ?? []].flat().filter(Boolean).slice(-3);
  return [
    `${VERBS[role]} item ${itemId}, which is claimed for you. ${job} ${ALONE}`,
    conflicts?.length && `## conflicts\n${HOW_TO_RESOLVE} The files: ${some(conflicts, 30)}`,
    refusal &&
      `## ${role === 'work' ? 'why the last attempt was refused' : 'what the gates ask for'}\n${clip(refusal, 4000)}`,
    attempts.length && `## what was tried\n${attempts.map((words) => clip(words, 800)).join('\n')}`,
    ...briefText(brief),
  ]
    .filter(Boolean)
    .join('\n\n')
    .concat('\n');
}
