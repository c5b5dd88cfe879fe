/** What passes between the host and a hook. */

import { fstatSync, readSync, writeSync } from 'node:fs';
import { isRecord } from '../../../rules/model/freeform.ts';

/** Nothing in it can be relied on: any field may be missing or of another type. */
export type Payload = Record<string, unknown>;

export interface Answer {
  decision?: 'block';
  reason?: string;
  /** Shown to the person, and not to the model. */
  systemMessage?: string;
  hookSpecificOutput?: {
    hookEventName: string;
    additionalContext?: string;
    /** Never `allow`, which would skip the person's own permission rules. */
    permissionDecision?: 'deny' | 'ask';
    permissionDecisionReason?: string;
    updatedInput?: Record<string, unknown>;
  };
}

export type Hook = (payload: Payload) => Promise<Answer | undefined>;

/** The host moves a text of over 10,000 characters to a file, where the model may never read it. */
export const MAX_TEXT = 9000;

/** Several hooks' answers to one stop, as one. */
export function merged(...answers: (Answer | undefined)[]): Answer | undefined {
  const all = (field: 'reason' | 'systemMessage'): string | undefined =>
    answers.flatMap((answer) => answer?.[field] ?? []).join('\n') || undefined;
  const [reason, systemMessage] = [all('reason'), all('systemMessage')];
  return reason ? { decision: 'block', reason, systemMessage } : systemMessage ? { systemMessage } : undefined;
}

export const textOf = (value: unknown): string | undefined => (typeof value === 'string' && value ? value : undefined);

export const context = (hookEventName: string, additionalContext: string): Answer => ({
  hookSpecificOutput: { hookEventName, additionalContext },
});

export function warn(message: string): void {
  process.stderr.write(`taskorch hook: ${message.replace(/[^\P{Cc}\n]/gu, ' ')}\n`);
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Reads the descriptor itself while it can, since setting up `process.stdin` takes milliseconds. */
async function readInput(): Promise<Buffer> {
  const chunks: Buffer[] = [];
  // A terminal would wait for ever.
  if (fstatSync(0).isCharacterDevice()) return Buffer.alloc(0);
  try {
    for (let size = -1; size !== 0; ) {
      const chunk = Buffer.allocUnsafe(65_536);
      size = readSync(0, chunk);
      chunks.push(chunk.subarray(0, size));
    }
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'EAGAIN') for await (const chunk of process.stdin) chunks.push(chunk);
    else if (code !== 'EOF') throw error;
  }
  return Buffer.concat(chunks);
}

/** Writes to the descriptor itself while it can, since setting up `process.stdout` takes milliseconds too. */
export function writeAnswer(answer: object): void {
  let rest = Buffer.from(`${JSON.stringify(answer)}\n`);
  try {
    while (rest.length > 0) rest = rest.subarray(writeSync(1, rest));
  } catch (error) {
    // After any other error, the host has stopped listening.
    if ((error as NodeJS.ErrnoException).code === 'EAGAIN') process.stdout.on('error', () => {}).write(rest);
  }
}

export async function readPayload(): Promise<Payload> {
  const payload = parseJson((await readInput()).toString().trim());
  if (isRecord(payload)) return payload;
  throw new Error("stdin holds no JSON object, so nothing was done. Pipe in the host's hook payload.");
}
