/** One run of the cascade hooks: the project that they work on, and what they have to say. */

import { realFolder } from '../../../project/checkout.ts';
import { locate } from '../../../project/locate.ts';
import type { Location } from '../../../project/types.ts';
import { messageOf } from '../../../rules/text/fault.ts';
import type { FollowUp } from '../../../work/moves/follow-up.ts';
import { type Answer, MAX_TEXT, type Payload, warn } from '../frame/host.ts';
import { hooksOffAt } from '../frame/switches.ts';
import type { SeenEvent } from './events.ts';

export interface Session {
  location: Location;
  isOn(hook: string): boolean;
  /** Calls the engine about one item. Undefined with no store, or on a fault, which must not stop the other items. */
  ask<T>(question: (engine: FollowUp) => Promise<T>): Promise<T | undefined>;
  /** Why the agent must not go on as if the work were done. */
  objections: string[];
  /** What else the agent should know. */
  remarks: string[];
}

export type CascadeHook = (session: Session, events: SeenEvent[]) => Promise<unknown>;

function joined(parts: string[]): string {
  const text = parts.join('\n\n');
  if (text.length <= MAX_TEXT) return text;
  return `${text.slice(0, MAX_TEXT)}\n[Cut short. get_context lists every pending cascade.]`;
}

function answerOf({ objections, remarks }: Session): Answer | undefined {
  const answer: Answer = objections.length > 0 ? { decision: 'block', reason: joined(objections) } : {};
  if (remarks.length > 0) {
    answer.hookSpecificOutput = { hookEventName: 'PostToolUse', additionalContext: joined(remarks) };
  }
  return objections.length + remarks.length > 0 ? answer : undefined;
}

export async function inSession(
  payload: Payload,
  body: (session: Session) => Promise<unknown>,
): Promise<Answer | undefined> {
  const location = locate({ cwd: typeof payload.cwd === 'string' ? realFolder(payload.cwd) : undefined });
  const hooksOff = await hooksOffAt(location);
  let opening: Promise<FollowUp | undefined> | undefined;
  const session: Session = {
    location,
    isOn: (hook) => !hooksOff.has(hook),
    async ask(question) {
      try {
        // The engine loads SQLite, which a run that only logs can do without.
        const { followUp } = await import('../../../work/moves/follow-up.ts');
        opening ??= followUp(location);
        const engine = await opening;
        return engine && (await question(engine));
      } catch (error) {
        warn(messageOf(error));
        return undefined;
      }
    },
    objections: [],
    remarks: [],
  };
  try {
    await body(session);
  } finally {
    if (opening) await opening.then((engine) => engine?.close()).catch(() => {});
  }
  return answerOf(session);
}
