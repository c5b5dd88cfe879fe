import { spawn } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';

export interface Launch {
  argv: string[];
  cwd: string;
  /** The whole environment: nothing is inherited. */
  env: Record<string, string>;
}

/** A tool, its arguments, and what its reply holds when it worked. */
export type Request = [tool: string, args: object, success: RegExp];

interface Message {
  id?: number;
  method?: string;
  error?: { message: string };
  result?: { isError?: boolean; content?: { text?: string }[]; tools?: object[] };
}

const running = new Set<() => void>();
process.on('exit', () => {
  for (const kill of running) kill();
});

function residentKiB(pid: string): number {
  const own = Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0);
  return readdirSync(`/proc/${pid}/task`)
    .flatMap((task) => readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').split(' '))
    .reduce((sum, child) => sum + (child ? residentKiB(child) : 0), own);
}

/** Starts a server and lists its tools. Raw JSON-RPC, since the SDK's client would add its own time to every figure. */
export async function start({ argv: [command = '', ...args], cwd, env }: Launch) {
  const spawnedAt = performance.now();
  // A group of its own, so that a launcher's children end with it.
  const child = spawn(command, args, { cwd, env, detached: true });
  const kill = (): void => {
    try {
      if (child.pid) process.kill(-child.pid, 'SIGKILL');
    } catch {} // It has ended.
  };
  running.add(kill);
  let stderr = '';
  let id = 0;
  let answer: (message: Message, at: number) => void = () => {};
  const send = (message: object) => child.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`);
  const ended = new Promise((resolve) => child.on('error', resolve).on('exit', resolve));
  ended.then((why) => answer({ error: { message: `The server ended (${why}). ${stderr}` } }, 0));
  child.stdin.on('error', () => {});
  child.stderr.on('data', (chunk) => {
    stderr = (stderr + chunk).slice(-2000);
  });
  createInterface(child.stdout).on('line', (line) => {
    const at = performance.now();
    if (!/^\{".*"jsonrpc"|^\{"jsonrpc"/.test(line)) return; // Some peers log to stdout.
    const message: Message = JSON.parse(line);
    if (!message.method && message.id === id) answer(message, at);
    else if (message.method && message.id !== undefined)
      send({ id: message.id, result: message.method === 'roots/list' ? { roots: [] } : {} });
  });

  const request = (method: string, params: object) =>
    new Promise<{ result: NonNullable<Message['result']>; ms: number }>((resolve, reject) => {
      const timer = setTimeout(kill, 120_000);
      answer = ({ result, error }, at) => {
        clearTimeout(timer);
        if (result) resolve({ result, ms: at - sentAt });
        else reject(new Error(`${method}: ${error?.message}`));
      };
      const sentAt = performance.now();
      send({ id: ++id, method, params });
    });

  const clientInfo = { name: 'bench', version: '1' };
  await request('initialize', { protocolVersion: '2025-06-18', capabilities: {}, clientInfo });
  send({ method: 'notifications/initialized' });
  const { tools = [] } = (await request('tools/list', {})).result;
  return {
    tools,
    startMs: performance.now() - spawnedAt,
    /** Throws unless the call worked, so that an error is never timed. */
    async call(...[name, args, success]: Request): Promise<{ text: string; ms: number }> {
      const { result, ms } = await request('tools/call', { name, arguments: args });
      const text = (result.content ?? []).map((part) => part.text ?? '').join('\n');
      if (result.isError || !success.test(text) || text.includes('"failures":'))
        throw new Error(`${name} did not answer ${success}: ${text.slice(0, 500)}`);
      return { text, ms };
    },
    /** Of the server and its children. Linux only. */
    residentMiB: () => residentKiB(String(child.pid)) / 1024,
    async close(graceMs = 5000): Promise<void> {
      child.stdin.end();
      const timer = setTimeout(kill, graceMs);
      await ended;
      clearTimeout(timer);
      kill();
      running.delete(kill);
    },
  };
}

export type Client = Awaited<ReturnType<typeof start>>;
