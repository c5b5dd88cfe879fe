/** The hooks speak Claude Code's protocol. An adapter translates another host's payload in, and the answer out. */

import { resolve } from 'node:path';
import { isRecord } from '../../../rules/model/freeform.ts';
import { type Answer, type Hook, type Payload, textOf } from '../frame/host.ts';

/** What an answer means in a host that can't ask a person, and whose `block` would take the place of a tool's result. */
export interface Meaning {
  /** Why the call must not run, or why the agent must not stop. */
  refusal?: string;
  /** For the model, beside a result or at the start. */
  context?: string;
  /** For the person. */
  notice?: string;
  /** The whole of the tool's new input. */
  input?: Record<string, unknown>;
}

export interface Adapter {
  /** One for each file, where a call changes several; none where there is nothing to judge. */
  payloads(native: Payload): Payload[];
  answer(meaning: Meaning, native: Payload): object;
}

const CANNOT_ASK = 'That needs a person, and this host lets no hook ask one. Ask them to do it themselves.';

function meaningOf({ reason, systemMessage, hookSpecificOutput: specific }: Answer, payload: Payload): Meaning {
  const { permissionDecision: decision, permissionDecisionReason: concern, additionalContext } = specific ?? {};
  const shared = { notice: systemMessage, input: specific?.updatedInput };
  if (decision) return { ...shared, refusal: decision === 'ask' ? `${concern} ${CANNOT_ASK}` : concern };
  if (payload.tool_response === undefined) return { ...shared, refusal: reason, context: additionalContext };
  return { ...shared, context: [reason, additionalContext].filter(Boolean).join('\n\n') || undefined };
}

export async function answerThrough(adapter: Adapter, hook: Hook, native: Payload): Promise<object | undefined> {
  for (const payload of adapter.payloads(native)) {
    const answer = await hook(payload);
    if (answer) return adapter.answer(meaningOf(answer, payload), native);
  }
  return undefined;
}

export const inputOf = ({ tool_input }: Payload): Payload => (isRecord(tool_input) ? tool_input : {});

/** `folder` is where the call says that it runs, if not in the conversation's own. */
export const asShell = (native: Payload, command: unknown, folder: unknown): Payload => ({
  ...native,
  cwd: resolve(textOf(native.cwd) ?? '.', textOf(folder) ?? '.'),
  tool_name: 'Bash',
  tool_input: { command },
});

export const asWrite = (native: Payload, path: unknown): Payload => ({
  ...native,
  tool_name: 'Write',
  tool_input: { file_path: path },
});

/** A write for each file that an `apply_patch` adds, changes, removes or moves onto. */
export function asWrites(native: Payload, patch: unknown): Payload[] {
  const headers = (textOf(patch) ?? '').matchAll(/^[ \t]*\*\*\* (?:(?:Add|Update|Delete) File|Move to):(.+)$/gm);
  return [...new Set([...headers].map(([, path]) => path?.trim()))].map((path) => asWrite(native, path));
}
