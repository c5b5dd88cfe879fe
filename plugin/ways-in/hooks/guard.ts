/** Keeps an agent's shell and file tools away from what only a person, or only the server, may do. */

import { locate } from '../../project/locate.ts';
import type { Location } from '../../project/types.ts';
import { isRecord } from '../../rules/model/freeform.ts';
import type { Hook, Payload } from './frame/host.ts';
import { hooksOffAt } from './frame/switches.ts';
import { effectsOf } from './guard/command.ts';
import type { Effects } from './guard/concern.ts';
import { concernsAbout } from './guard/paths.ts';

function effectsOfCall({ tool_name, tool_input }: Payload, cwd: string): Effects {
  const input = isRecord(tool_input) ? tool_input : {};
  if (tool_name === 'Bash' && typeof input.command === 'string') return effectsOf(input.command, cwd);
  if (tool_name === 'PowerShell' && typeof input.command === 'string')
    return effectsOf(input.command, cwd, 'powershell');
  const path = input.file_path ?? input.notebook_path;
  const edits = typeof tool_name === 'string' && /^(Write|(Multi|Notebook)?Edit)$/.test(tool_name);
  return { concerns: [], writes: edits && typeof path === 'string' ? [{ path, cwd }] : [] };
}

/** Outside a project the guard still holds, since a command can `cd` into one. */
function projectAt(cwd: string): Location | undefined {
  try {
    return locate({ cwd });
  } catch {
    return undefined;
  }
}

export const run: Hook = async (payload) => {
  const cwd = typeof payload.cwd === 'string' ? payload.cwd : process.cwd();
  const effects = effectsOfCall(payload, cwd);
  const writes = effects.writes.filter(({ path }) => path !== '/dev/null');
  if (effects.concerns.length + writes.length === 0) return undefined;
  const location = projectAt(cwd);
  const concerns = [...effects.concerns, ...(await concernsAbout(writes, location))];
  const concern = concerns.find(({ decision }) => decision === 'deny') ?? concerns[0];
  if (!concern || (location && (await hooksOffAt(location)).has('guard'))) return undefined;
  return {
    hookSpecificOutput: {
      hookEventName: 'PreToolUse',
      permissionDecision: concern.decision,
      permissionDecisionReason: concern.reason,
    },
  };
};
