/** At the start of a conversation, and after compaction: where the last one stopped. */
import { inProject } from './conversation/project.ts';
import { context, type Hook } from './frame/host.ts';

export const run: Hook = (payload) =>
  inProject(payload, 'session-start', async (call) => {
    await (await import('../../features/tracking/keep-in-step.ts')).keepInStep(call);
    const text = await call.read((await import('./conversation/standing.ts')).standing);
    return text ? context('SessionStart', text) : undefined;
  });
