import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { startPostgres } from '../test/support/postgres.ts';

const root = path.dirname(import.meta.dirname);
const launcher = path.join(root, 'plugin/launcher.cjs');

/** Runs `use` on a scratch project: a PostgreSQL of its own with fsync on, `count` servers on loopback, and an agent's token. */
export async function withServers<T>(count: number, use: (urls: string[], token: string) => Promise<T>): Promise<T> {
  const postgres = await startPostgres();
  const cwd = mkdtempSync(path.join(tmpdir(), 'taskorch-bench-'));
  const servers: ChildProcess[] = [];
  const clearUp = async () => {
    await Promise.all(servers.map((server) => server.kill('SIGKILL') && once(server, 'exit')));
    await postgres.stop();
    rmSync(cwd, { recursive: true, force: true });
  };
  // PostgreSQL detaches itself, and would outlive an interrupted run.
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => clearUp().finally(() => process.exit(1)));
  try {
    const env = {
      PATH: process.env.PATH,
      HOME: path.join(cwd, 'home'),
      TASKORCH_DB: postgres.url,
      TASKORCH_PROJECT: 'bench',
      TASKORCH_REBUILD: 'off',
    };
    execFileSync('git', ['init', '--quiet'], { cwd, env });
    const inTerminal = ['--require', path.join(root, 'test/support/terminal.cjs'), launcher];
    const made = execFileSync(process.execPath, [...inTerminal, 'token', 'create', '--scope', 'agent', '--json'], {
      cwd,
      env: { ...env, TEST_ANSWERS: '[]' },
      encoding: 'utf8',
    });
    const urls: string[] = [];
    while (urls.length < count) {
      // All the agents share one token, so the limit on a token's rate is turned off.
      const args = [launcher, 'serve', '--port', '0', '--rate', '0'];
      const server = spawn(process.execPath, args, { cwd, env, stdio: ['ignore', 'pipe', 'inherit'] });
      servers.push(server);
      const { value } = await createInterface({ input: server.stdout })[Symbol.asyncIterator]().next();
      const url = /Listening on (\S+)/.exec(value ?? '')?.[1];
      if (!url) throw new Error('A server did not start.');
      urls.push(url);
    }
    return await use(urls, JSON.parse(made).secret);
  } finally {
    await clearUp();
  }
}
