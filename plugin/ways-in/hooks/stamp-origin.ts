/** Before a writing tool: puts the host's word on who is calling in place of any `origin` that the agent typed. */

import { readFileSync } from 'node:fs';
import { configPath, sight } from '../../config/file.ts';
import { MAX_BYTES } from '../../config/loaded.ts';
import { realFolder } from '../../project/checkout.ts';
import { hasHooksHint } from '../../project/hooks-hint.ts';
import { locate } from '../../project/locate.ts';
import type { Location } from '../../project/types.ts';
import { isRecord } from '../../rules/model/freeform.ts';
import { type Hook, textOf } from './frame/host.ts';
import { hooksOffAt } from './frame/switches.ts';

/** Loading the YAML parser would double the wait before every write, so the raw text is asked first. */
function mayNameThisHook(location: Location): boolean {
  const { file, stats } = sight(configPath(location.home));
  if (!stats) return hasHooksHint(location);
  if (!stats.isFile() || stats.size > MAX_BYTES) return false;
  // Without its zero bytes, UTF-16 reads like every other encoding.
  return /stamp[\W_]*origin/i.test(readFileSync(file, 'latin1').replaceAll('\0', ''));
}

async function isOff(cwd: string | undefined): Promise<boolean> {
  try {
    const location = locate({ cwd: cwd && realFolder(cwd) });
    return mayNameThisHook(location) && (await hooksOffAt(location)).has('stamp-origin');
  } catch {
    // Giving up would let a typed origin through. The server reports a missing project or an unreadable config.
    return false;
  }
}

export const run: Hook = async (payload) => {
  if (!isRecord(payload.tool_input)) throw new Error('The payload has no tool_input, so no origin was stamped.');
  const { origin: typed, ...input } = payload.tool_input;
  const session = textOf(payload.session_id);
  const cwd = textOf(payload.cwd);
  if (session && !(await isOff(cwd))) {
    input.origin = { session, agent: textOf(payload.agent_id), agentType: textOf(payload.agent_type), cwd };
  } else if (typed === undefined) return undefined;
  return { hookSpecificOutput: { hookEventName: 'PreToolUse', updatedInput: input } };
};
