import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { launcherPath } from '../../plugin/project/installation.ts';
import { taskorchInTerminal } from './cli.ts';

/** The built `taskorch serve` on a free loopback port, until the test ends. */
export async function serveHttp(project, { env = {}, args = [], port = '0', node = [] } = {}) {
  const child = spawn(process.execPath, [...node, launcherPath, 'serve', '--port', port, ...args], {
    cwd: project.dir,
    env: { ...project.env, ...env },
  });
  const exited = once(child, 'close');
  /** Signals the server and returns its exit code. */
  const stop = async (signal = 'SIGTERM') => {
    child.kill(signal);
    return (await exited)[0];
  };
  onTestFinished(async () => {
    await stop('SIGKILL');
  });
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

  /** Any route, by its full path. */
  async function request(method, path, token, body = undefined) {
    const response = await fetch(url + path, {
      method,
      headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
      body: body === undefined ? undefined : JSON.stringify(body),
    });
    return { status: response.status, headers: response.headers, body: await response.json() };
  }

  let made = 0;
  return {
    url,
    pid: child.pid,
    output: () => output,
    type: (text) => child.stdin.write(text),
    stop,
    request,
    /** Makes a token as a person would, and returns its secret. */
    async token(scope, { name = `${scope}-${child.pid}-${++made}`, roots = undefined } = {}) {
      const flags = ['--scope', scope, '--name', name, ...(roots ? ['--root', roots.join(',')] : []), '--json'];
      const { code, stdout, stderr } = await taskorchInTerminal(project, ['token', 'create', ...flags], [], { env });
      if (code !== 0) throw new Error(`No token was made: ${stdout}${stderr}`);
      return JSON.parse(stdout).secret;
    },
    /** Calls a tool over REST, and returns `{status, headers, body}`. */
    post: (tool, toolArgs, token) => request('POST', `/api/v1/tools/${tool}`, token, toolArgs),
  };
}

/** `taskorch serve --open` as a person runs it. `link()` gives a new sign-in link each time. */
export async function serveInTerminal(project, { env = {}, args = [], port = '0' } = {}) {
  const server = await serveHttp(project, {
    env: { NO_COLOR: '1', TEST_ANSWERS: '[]', TEST_KEYBOARD: '1', BROWSER: 'none', ...env },
    args: ['--open', ...args],
    port,
    node: ['--require', join(import.meta.dirname, 'terminal.cjs')],
  });
  let taken = 0;
  async function link() {
    const at = taken++;
    if (at) server.type('\n');
    return vi.waitUntil(() => [...server.output().matchAll(/Dashboard: (\S+)\n/g)][at]?.[1], { timeout: 60_000 });
  }
  return { ...server, link };
}
