import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import type { Launch } from './client.ts';

export const LAUNCHER = resolve('plugin/launcher.cjs');

const CONFIG = `checks: { test: exit 0 }
flows:
  default_flow: { checks: [test] }
work_item_schemas:
  feature:
    notes: [{ key: spec, role: queue, required: true }]
  task:
    notes:
      - { key: plan, role: queue, required: true }
      - { key: outcome, role: work, required: true }
`;

const base = realpathSync(mkdtempSync(join(tmpdir(), 'taskorch-bench-')));
process.on('exit', () => rmSync(base, { recursive: true, force: true, maxRetries: 3 }));

/** A folder and a home that last as long as the run. */
export function scratch() {
  const dir = mkdtempSync(join(base, 'project-'));
  const env = { PATH: process.env.PATH ?? '', HOME: mkdtempSync(join(base, 'home-')) };
  const settings = ['user.name=Bench', 'user.email=bench@example.com', 'gc.auto=0'].flatMap((one) => ['-c', one]);
  const git = (...args: string[]) => execFileSync('git', [...settings, ...args], { cwd: dir, env });
  return {
    dir,
    env,
    write(file: string, content: string | object): void {
      mkdirSync(dirname(join(dir, file)), { recursive: true });
      writeFileSync(join(dir, file), typeof content === 'string' ? content : JSON.stringify(content, null, 2));
    },
    commit(): void {
      git('init', '--quiet');
      git('add', '--all');
      git('commit', '--quiet', '--message=Start');
    },
  };
}

export type Scratch = ReturnType<typeof scratch>;

/** A repository with a gated config, and how to start a server in it. */
export function gatedProject(): Scratch & { server: Launch } {
  const project = scratch();
  project.write('.taskorchestrator/config.yaml', CONFIG);
  project.commit();
  // An installed copy never looks for changed sources; a clone would.
  const env = { ...project.env, TASKORCH_REBUILD: 'off', TASKORCH_TRUST: '1' };
  return { ...project, server: { argv: [process.execPath, LAUNCHER, 'mcp'], cwd: project.dir, env } };
}
