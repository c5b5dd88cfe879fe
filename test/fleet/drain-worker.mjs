// One agent of a fleet: it claims, starts and completes tasks until the root is terminal, and logs every acknowledgement.
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { appendFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

const { name, log, rootId, ttlSeconds, diesAfter, launcher, urls, token } = JSON.parse(process.argv[2]);

/** The worker leads its own process group, so this takes its MCP server along. */
const die = () => process.kill(-process.pid, 'SIGKILL');
process.stdin.on('end', die).resume();
setTimeout(die, 800_000);

const write = (line) => appendFileSync(log, `${JSON.stringify({ worker: name, ...line })}\n`);

// Not the SDK's client: sixteen copies of it would take longer to load than the work takes.
async function overStdio() {
  const server = spawn(process.execPath, [launcher, 'mcp'], { stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface({ input: server.stdout })[Symbol.asyncIterator]();
  const send = (message) => server.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`);
  let id = 0;
  const ask = async (method, params) => {
    send({ id: ++id, method, params });
    for (;;) {
      const message = JSON.parse((await lines.next()).value);
      if (message.id === id) return message.result;
    }
  };
  await ask('initialize', { protocolVersion: '2025-06-18', capabilities: {}, clientInfo: { name, version: '1' } });
  send({ method: 'notifications/initialized' });
  return async (tool, args) => {
    const { content } = await ask('tools/call', { name: tool, arguments: args });
    return JSON.parse(content[0].text);
  };
}

/** Each call goes to the next server, as behind a load balancer, so a retry reaches the other one. */
function overHttp() {
  let turn = 0;
  return async (tool, args) => {
    const response = await fetch(`${urls[turn++ % urls.length]}/api/v1/tools/${tool}`, {
      method: 'POST',
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      body: JSON.stringify(args),
    });
    return response.json();
  };
}

const send = urls ? overHttp() : await overStdio();

async function call(tool, args) {
  for (const deadline = Date.now() + 90_000; ; await sleep(200)) {
    const reply = await send(tool, args);
    if (!reply.error) return reply;
    write({ did: 'retry', tool, error: reply.error.message });
    if (reply.error.kind === 'permanent' || Date.now() > deadline) throw new Error(JSON.stringify(reply.error));
  }
}

/** With a requestId, a call whose answer was lost can be sent again. */
const signed = (args) => ({ ...args, actor: { id: name }, requestId: randomUUID() });

function acknowledge(did, itemId) {
  write({ did, itemId });
  if (did === diesAfter) die();
}

async function claim(role) {
  const claims = [{ selector: { tags: 'task', role }, ttlSeconds }];
  const [{ outcome, itemId }] = (await call('claim_item', signed({ claims }))).claimResults;
  if (outcome === 'no_match') return undefined;
  if (outcome !== 'success') throw new Error(`A selector's claim ended in ${outcome}.`);
  acknowledge('claim', itemId);
  return { itemId, role };
}

async function advance(itemId, trigger) {
  const [{ applied, error }] = (await call('advance_item', signed({ itemId, trigger }))).results;
  if (applied) acknowledge(trigger, itemId);
  else write({ did: 'refused', itemId, error });
  return applied;
}

for (;;) {
  // An unclaimed task in work is one whose worker died.
  const task = (await claim('queue')) ?? (await claim('work'));
  if (task) {
    const started = task.role === 'work' || (await advance(task.itemId, 'start'));
    if (started) await advance(task.itemId, 'complete');
  } else {
    const root = await call('query_items', { operation: 'get', itemId: rootId });
    if (root.role === 'terminal') process.exit(0);
    await sleep(300);
  }
}
