import { execFile } from 'node:child_process';
import { appendFileSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';

const exec = promisify(execFile);
const DEBIAN = '/usr/lib/postgresql';
/** PostgreSQL refuses to run as root. */
const isRoot = process.getuid?.() === 0;

function program(name: string, ...args: string[]) {
  const [newest] = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => Number(b) - Number(a)) : [];
  const file = newest ? path.join(DEBIAN, newest, 'bin', name) : name;
  const options = { cwd: tmpdir() };
  return isRoot ? exec('runuser', ['-u', 'postgres', '--', file, ...args], options) : exec(file, args, options);
}

function freePort(): Promise<number> {
  return new Promise((resolve) => {
    const server = createServer().listen(0, '127.0.0.1', () => {
      const { port } = server.address() as { port: number };
      server.close(() => resolve(port));
    });
  });
}

/** A private cluster in a scratch folder, on a free loopback port. The caller stops it. */
export async function startPostgres({ fsync = true } = {}) {
  const folder = mkdtempSync(path.join(tmpdir(), 'taskorch-pg-'));
  if (isRoot) await exec('chown', ['postgres', folder]);
  const data = path.join(folder, 'data');
  await program('initdb', '-D', data, '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--locale=C', '--no-sync');
  const port = await freePort();
  appendFileSync(
    path.join(data, 'postgresql.conf'),
    `listen_addresses = '127.0.0.1'\nport = ${port}\nunix_socket_directories = ''\nfsync = ${fsync}\n`,
  );
  const control = (...args: string[]) => program('pg_ctl', '-D', data, '-l', path.join(folder, 'log'), '-w', ...args);
  await control('start');
  return {
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    /** As after a crash: no checkpoint, and every connection is cut. */
    restart: async () => void (await control('restart', '-m', 'immediate')),
    async stop() {
      if (!existsSync(folder)) return;
      await control('stop', '-m', 'immediate');
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
