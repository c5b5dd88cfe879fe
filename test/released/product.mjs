// Drives a built taskorch from outside. The maker points it at a release, and the tests at this checkout.
import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';

export const CHECKOUT = path.resolve(import.meta.dirname, '../..');
export const CONFIG_FILE = '.taskorchestrator/config.yaml';

const AS_PERSON = ['../support/terminal.cjs', 'user-name.cjs'].flatMap((file) => [
  '--require',
  path.join(import.meta.dirname, file),
]);

/** With fixed dates, the same files give the same commit, so a fixture's commits exist wherever it is opened. */
const gitSettings = (who) => ({
  [`GIT_${who}_NAME`]: 'Test',
  [`GIT_${who}_EMAIL`]: 'test@example.com',
  [`GIT_${who}_DATE`]: '2026-01-01T00:00:00Z',
});

/** A new repository under `folder`, worked on by the package at `root`. `heard` gets every reply. The caller closes it. */
export function openProduct({ root = CHECKOUT, folder, db = undefined, heard = (_what, _reply) => {} }) {
  const launcher = path.join(root, JSON.parse(readFileSync(path.join(root, 'package.json'), 'utf8')).bin.taskorch);
  const dir = path.join(folder, 'project');
  // As after `npm link`. Where taskorch is not on the PATH, printed commands name its launcher.
  const bin = path.join(folder, 'bin');
  mkdirSync(bin, { recursive: true });
  symlinkSync(launcher, path.join(bin, 'taskorch'));
  const env = {
    PATH: [bin, path.dirname(process.execPath), process.env.PATH].join(path.delimiter),
    HOME: path.join(folder, 'home'),
    GIT_CONFIG_NOSYSTEM: '1',
    ...gitSettings('AUTHOR'),
    ...gitSettings('COMMITTER'),
    TASKORCH_REBUILD: 'off',
    TASKORCH_TRUST: '1',
    ...(process.env.TASKORCH_SQLITE && { TASKORCH_SQLITE: process.env.TASKORCH_SQLITE }),
    ...(db && { TASKORCH_DB: db }),
  };
  const closers = [];
  const git = (...args) => execFileSync('git', args, { cwd: dir, env, encoding: 'utf8', stdio: 'pipe' }).trim();

  function write(file, content) {
    const target = path.resolve(dir, file);
    mkdirSync(path.dirname(target), { recursive: true });
    writeFileSync(target, content);
  }

  /** With `answers`, it runs as a person in a terminal. */
  function run(args, { stdin = '', answers = undefined, env: more = {} } = {}) {
    const person = answers && { NO_COLOR: '1', TEST_ANSWERS: JSON.stringify(answers) };
    const options = { cwd: dir, env: { ...env, ...person, ...more }, maxBuffer: 2 ** 26 };
    return new Promise((resolve) => {
      const done = (error, stdout, stderr) => resolve({ code: error ? error.code : 0, stdout, stderr });
      const child = execFile(process.execPath, [...(answers ? AS_PERSON : []), launcher, ...args], options, done);
      child.stdin.on('error', () => {}).end(stdin);
    });
  }

  async function json(args, options = undefined) {
    const { code, stdout, stderr } = await run([...args, '--json'], options);
    if (!stdout.trim()) throw new Error(`taskorch ${args.join(' ')} --json printed nothing: ${stderr}`);
    const reply = JSON.parse(stdout);
    heard(`taskorch ${args[0]} --json`, { ...reply, $exit: code });
    return reply;
  }

  async function mcp(more = {}) {
    const client = new Client({ name: 'test', version: '1' });
    const server = { command: process.execPath, args: [launcher, 'mcp'], cwd: dir, env: { ...env, ...more } };
    closers.push(() => client.close());
    await client.connect(new StdioClientTransport(server));
    async function call(name, args = {}) {
      const { structuredContent, content } = await client.callTool({ name, arguments: args });
      const reply = structuredContent ?? JSON.parse(content[0].text);
      heard([name, args.operation].filter(Boolean).join(' '), reply);
      return reply;
    }
    return { client, call };
  }

  async function serve(...flags) {
    const child = spawn(process.execPath, [launcher, 'serve', '--port', '0', ...flags], { cwd: dir, env });
    const exited = once(child, 'close');
    closers.push(() => child.kill() && exited);
    let output = '';
    const url = await new Promise((resolve, reject) => {
      for (const stream of [child.stdout, child.stderr]) {
        stream.setEncoding('utf8').on('data', (text) => {
          output += text;
          const found = /Listening on (\S+)\n/.exec(output);
          if (found) resolve(found[1]);
        });
      }
      exited.then(() => reject(new Error(`The server ended: ${output}`)));
    });
    /** `route` is a method and a path under /api/v1, in which `{id}` stands for `id`. */
    async function request(route, { token = undefined, id = '', body = undefined } = {}) {
      const [method, where] = route.split(' ');
      const response = await fetch(`${url}/api/v1${where.replace('{id}', id)}`, {
        method,
        headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
        body: method === 'POST' ? JSON.stringify(body ?? {}) : undefined,
      });
      const reply = await response.json();
      heard(route, { ...reply, $status: response.status });
      return reply;
    }
    return { url, request };
  }

  mkdirSync(env.HOME, { recursive: true });
  write('.gitignore', '.taskorchestrator/\n.beads/\n');
  git('init', '--quiet', '--initial-branch=main');
  git('add', '--all');
  git('commit', '--quiet', '--message=Start');
  return {
    root,
    dir,
    sqliteFile: path.join(dir, '.git/taskorchestrator/tasks.db'),
    git,
    write,
    read: (file) => readFileSync(path.resolve(dir, file), 'utf8'),
    run,
    json,
    mcp,
    serve,
    close: () => Promise.all(closers.splice(0).map((close) => close())),
  };
}
