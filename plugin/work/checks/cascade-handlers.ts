import { isTrusted } from '../../checks/trust.ts';
import type { CheckResult } from '../../rules/gates/checks.ts';
import type { CascadeEvent } from '../../rules/moves/cascade.ts';
import type { Call } from '../call/call.ts';
import { isAttested } from '../changes/workdir.ts';
import { execute, untrusted } from './command.ts';

/** Runs the config's `on_cascade` commands for an applied event, and notes their failures on it. */
export async function runHandlers(call: Call, event: CascadeEvent): Promise<void> {
  const { onCascade, checks } = call.loaded.config;
  const handlers = onCascade[event.event]?.flatMap((name) => checks.get(name) ?? []) ?? [];
  if (handlers.length === 0) return;
  const { location } = call.workspace;
  const env = { TASKORCH_ITEM_ID: event.targetId, TASKORCH_ITEM_TITLE: event.targetName, TASKORCH_EVENT: event.event };
  const options = { workdir: location.root, env, stdin: `${JSON.stringify(event)}\n` };
  const failures: CheckResult[] = [];
  for (const handler of handlers) {
    if (isAttested(call)) {
      const output = 'Not run: no command runs where checks are attested. Follow /api/v1/events instead.';
      failures.push({ name: handler.name, status: 'unattested', output });
      continue;
    }
    if (!isTrusted(location, handler)) {
      failures.push(untrusted(call, handler));
      continue;
    }
    const { status, exitCode, output } = await execute(call, handler, options);
    if (status !== 'passed')
      failures.push({ name: handler.name, status: status === 'timeout' ? status : 'failed', exitCode, output });
  }
  if (failures.length) event.handlerFailures = failures;
}
