import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { transform } from 'esbuild';

const root = path.dirname(import.meta.dirname);
const launcher = path.join(root, 'plugin/launcher.cjs');

/** @returns {Promise<{url: string, stop(): Promise<void>}>} The tests' private cluster, with fsync on. */
async function startPostgres() {
  const { code } = await transform(readFileSync(path.join(root, 'test/support/postgres.ts')), { loader: 'ts' });
  return (await import(`data:text/javascript,${encodeURIComponent(code)}`)).startPostgres();
}

/**
 * Runs `use` on a scratch project: a PostgreSQL of its own, servers on loopback, and an agent's token.
 * @template T
 * @param {number} count How many servers.
 * @param {(urls: string[], token: string) => Promise<T>} use
 */
export async function withServers(count, use) {
  execFileSync(process.execPath, [path.join(root, 'scripts/build.mjs')], { stdio: 'inherit' });
  const postgres = await startPostgres();
  const cwd = mkdtempSync(path.join(tmpdir(), 'taskorch-bench-'));
  /** @type {import('node:child_process').ChildProcess[]} */
  const servers = [];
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
    const urls = [];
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
