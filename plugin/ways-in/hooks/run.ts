import { runAgentHere } from '../../project/run-agent.ts';
import { messageOf } from '../../rules/text/fault.ts';
import { didYouMean } from '../../rules/text/nearest.ts';
import { eventsIn } from './cascade/events.ts';
import type { CascadeHook } from './cascade/session.ts';
import { type Hook, readPayload, warn, writeAnswer } from './frame/host.ts';
import { type Adapter, answerThrough } from './hosts/adapter.ts';

/** Most tool calls cause no cascade; for those, nothing beyond this file's chunk is loaded. */
function onCascades(load: () => Promise<{ run: CascadeHook }>): Hook {
  return async (payload) => {
    const events = eventsIn(payload);
    if (events.length === 0) return undefined;
    const [{ run }, { inSession }] = await Promise.all([load(), import('./cascade/session.ts')]);
    return inSession(payload, (session) => run(session, events));
  };
}

export const HOOKS = new Map<string, Hook>([
  ['after-transition', onCascades(() => import('./after-transition.ts'))],
  ['cascade-logger', onCascades(() => import('./cascade-logger.ts'))],
  ['flow-gate', onCascades(() => import('./flow-gate.ts'))],
  ['auto-progress', onCascades(() => import('./auto-progress.ts'))],
  ['guard', async (payload) => (await import('./guard.ts')).run(payload)],
  ['stamp-origin', async (payload) => (await import('./stamp-origin.ts')).run(payload)],
  ['session-start', async (payload) => (await import('./session-start.ts')).run(payload)],
  ['plan-mode', async (payload) => (await import('./plan-mode.ts')).run(payload)],
  ['plan-edit', async (payload) => (await import('./plan-edit.ts')).run(payload)],
  ['subagent', async (payload) => (await import('./subagent.ts')).run(payload)],
  ['stop-gate', async (payload) => (await import('./stop-gate.ts')).run(payload)],
  ['task-completed', async (payload) => (await import('./task-completed.ts')).run(payload)],
  ['teammate-idle', async (payload) => (await import('./teammate-idle.ts')).run(payload)],
  ['retrospective', async (payload) => (await import('./retrospective.ts')).run(payload)],
]);

const HOSTS = new Map<string, () => Promise<{ adapter: Adapter }>>([
  ['codex', () => import('./hosts/codex.ts')],
  ['gemini', () => import('./hosts/gemini.ts')],
  ['opencode', () => import('./hosts/opencode.ts')],
]);

/**
 * Runs one hook on the payload on stdin: `NAME` for Claude Code, `HOST:NAME` for another host. Whatever goes wrong in
 * it, it exits 0: a hook never breaks the host.
 */
export async function runHook(named: string): Promise<number> {
  const [, hostName, name = ''] = /^(?:([^:]*):)?(.*)$/s.exec(named) ?? [];
  const host = hostName === undefined ? undefined : HOSTS.get(hostName);
  if (hostName !== undefined && !host) {
    warn(`Unknown host "${hostName}". The hosts are ${[...HOSTS.keys()].join(', ')}; for Claude Code, name none.`);
    return 2;
  }
  const usual = HOOKS.get(name);
  if (!usual) {
    const names = [...HOOKS.keys()];
    warn(`Unknown hook "${name}".${didYouMean(name, names)} The hooks are ${names.join(', ')}.`);
    return 2;
  }
  const agent = runAgentHere();
  const hook: Hook = agent
    ? async (payload) => (await import('./in-run.ts')).answerInRun(agent, name, usual, payload)
    : usual;
  try {
    const payload = await readPayload();
    const answer = await (host ? answerThrough((await host()).adapter, hook, payload) : hook(payload));
    if (answer) writeAnswer(answer);
  } catch (error) {
    warn(messageOf(error));
  }
  return 0;
}
