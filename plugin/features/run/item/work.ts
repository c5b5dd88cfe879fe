/** A worker's attempt. Only what it changed counts, and not its exit code or its words. */

import { fromRaw } from '../../../git/raw-paths.ts';
import { differences } from '../../../git/worktrees/files.ts';
import { treeNow } from '../../../git/worktrees/save.ts';
import type { RunHold } from '../../../rules/model/run.ts';
import { digestOf } from '../../../rules/text/digest.ts';
import { clip, some } from '../../../rules/text/text.ts';
import { notesOf } from '../../../store/items/notes.ts';
import type { AgentResult } from '../agents/run-agent.ts';
import { agentTurn } from './agent-turn.ts';
import { block, exhaustion } from './give-up.ts';
import type { Ending, Lane } from './lane.ts';

const KEPT_TRIES = 3;
const LONGEST_REFUSAL = 6000;
const LONGEST_CAUSE = 1000;
const IDLE = 'The agent changed no file and wrote no note.';

/** Short views show a reason's first line, so that names what idle attempts left unmended. */
function causeFirst(refusal = ''): string {
  const [first = '', ...rest] = refusal.split('\n');
  return first.startsWith(IDLE) ? [...rest, first].join('\n') : refusal;
}

const notesNow = (lane: Lane): Promise<string> =>
  lane.read(async ({ db }, item) => {
    const written = (await notesOf(db, item.id)).filter(({ body }) => body.trim());
    return digestOf(written.map(({ key, body }) => [key, body]));
  });

const sight = async (lane: Lane): Promise<NonNullable<RunHold['before']>> => ({
  files: await treeNow(lane.worktree),
  notes: await notesNow(lane),
  summary: digestOf([(await lane.item()).summary]),
});

/** What a person or the next agent should know of how an agent ended. */
export const circumstances = ({ cause, denied }: AgentResult): string[] => [
  ...(cause ? [cause] : []),
  ...denied.map(({ command, howToAllow }) => `It was denied ${command}. ${howToAllow}`),
];

interface Sending {
  /** The reason in a person's words. */
  cause?: string;
  /** Another item's merge is the cause, so the attempt that passed is given back. */
  isFree?: boolean;
  rejectedAt?: number;
}

export async function sendBack(lane: Lane, reason: string, sending: Sending = {}): Promise<undefined> {
  const { cause, isFree = false, rejectedAt = lane.hold.rejectedAt } = sending;
  const attempts = Math.max(0, lane.hold.attempts - Number(isFree));
  const told = clip(cause ?? reason, LONGEST_CAUSE);
  await lane.keep(
    { refusal: clip(reason, LONGEST_REFUSAL), cause: cause && told, attempts, rejectedAt },
    { step: 'sent back', reason: told },
  );
  lane.say('refused', clip(told.split('\n')[0] ?? '', 300));
}

export async function work(lane: Lane): Promise<Ending | undefined> {
  const spent = exhaustion(lane);
  if (spent) return block(lane, `${spent} ${causeFirst(lane.hold.cause ?? lane.hold.refusal)}`.trim());
  const before = lane.hold.before ?? (await sight(lane));
  if (!lane.hold.before) await lane.keep({ before });
  const result = await agentTurn(lane, 'work', lane.hold.refusal);
  if (!result) return { kind: 'paused' };
  const item = await lane.item();
  if (item.role === 'blocked') return undefined;
  if (item.openChildren > 0) return lane.keep({ before: undefined, refusal: undefined }).then(() => undefined);

  const { hold } = lane;
  const after = await sight(lane);
  const files = (await differences(lane.worktree, hold.fork, after.files)).map(({ path }) => fromRaw(path));
  const wrote = hold.wrote || after.notes !== before.notes || undefined;
  // A summary can mend work that was refused for the lack of one, but is no work by itself.
  const mendsSummary = hold.worked && after.summary !== before.summary;
  const isIdle = after.files === before.files && after.notes === before.notes && !mendsSummary;
  const now = files.length ? 'in files' : wrote || item.children > 0 ? 'elsewhere' : undefined;
  const worked = isIdle ? hold.worked : now;
  const attempts = hold.attempts + 1;
  const did = isIdle ? 'changed nothing' : files.length ? `left changes in ${some(files, 10)}` : 'changed no file';
  const told = [`Attempt ${attempts} ${did}.`, ...circumstances(result), result.said && `It said: ${result.said}`];
  const tried = [...(hold.tried ?? []), told.filter(Boolean).join(' ')].slice(-KEPT_TRIES);
  const counted = {
    attempts,
    idleAttempts: hold.idleAttempts + Number(isIdle),
    worked,
    wrote,
    tried,
    before: undefined,
  };
  if (worked && !isIdle) return lane.keep({ ...counted, refusal: undefined, cause: undefined }).then(() => undefined);

  const fault = isIdle ? IDLE : 'The agent took back all of the work.';
  const reason = [fault, ...circumstances(result)].join(' ');
  // What the gates said before still stands.
  const ahead = (text = ''): string =>
    `${reason}\n${text.startsWith(fault) ? text.replace(/^.*\n?/, '') : text}`.trim();
  const [refusal, cause] = [ahead(hold.refusal), hold.cause && ahead(hold.cause)];
  await lane.keep({ ...counted, refusal, cause }, { step: 'sent back', reason });
  lane.say('refused', reason);
  return undefined;
}
