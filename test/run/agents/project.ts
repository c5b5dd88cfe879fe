import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { chooseAgent } from '../../../plugin/features/run/agents/choose.ts';
import { type Assignment, runAgent } from '../../../plugin/features/run/agents/run-agent.ts';
import { locate } from '../../../plugin/project/locate.ts';
import { Call } from '../../../plugin/work/call/call.ts';
import { Workspace } from '../../../plugin/work/call/workspace.ts';
import { scratchProject } from '../../support/scratch.ts';

/** A project in whose environment this process starts agents. */
export async function agentsProject(config = 'checks: {}\n', env: Record<string, string> = {}) {
  const project = scratchProject({ config });
  const own = { ...project.env, XDG_DATA_HOME: path.join(project.env.HOME, 'data'), ...env };
  for (const [name, value] of Object.entries(own)) vi.stubEnv(name, value);
  const workspace = new Workspace(() => locate({ cwd: project.dir }));
  onTestFinished(async () => {
    await workspace.close();
    vi.unstubAllEnvs();
  });
  const call = await Call.begin(workspace);
  const usual = { workdir: project.dir, itemId: 'abc', role: 'work', actorId: 'run-1', prompt: 'Go.' } as const;
  return {
    ...project,
    call,
    transcripts: path.join(project.dir, '.git', 'taskorchestrator', 'transcripts'),
    read: (file: string) => readFileSync(path.resolve(project.dir, file), 'utf8'),
    start: (agentCommand: string, more: Partial<Assignment> = {}) =>
      runAgent(call, chooseAgent(call, { agentCommand }), { ...usual, transcript: 'one.log', ...more }),
  };
}

export function isAlive(pid: number | string): boolean {
  const state = spawnSync('ps', ['-o', 'stat=', '-p', String(pid).trim()], { encoding: 'utf8' }).stdout.trim();
  return state !== '' && !state.startsWith('Z');
}

export const untilGone = (pid: number | string) => vi.waitFor(() => expect(isAlive(pid)).toBe(false), 10_000);
