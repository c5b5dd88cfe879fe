// Simulated agents drain a queue on PostgreSQL over HTTP. Exits 1 on any error, or any item not finished.
import { availableParallelism, cpus, loadavg } from 'node:os';
import { parseArgs } from 'node:util';
import { type Measures, post, work } from './fleet-agents.ts';
import { withServers } from './fleet-site.ts';

const TASKS_A_FEATURE = 50;
const { values } = parseArgs({
  options: {
    agents: { type: 'string', default: '500' },
    items: { type: 'string', default: '3000' },
    servers: { type: 'string', default: '2' },
  },
});

function whole(name: keyof typeof values): number {
  if (/^[1-9]\d*$/.test(values[name])) return Number(values[name]);
  console.error(`--${name} is "${values[name]}". Give a whole number above 0.`);
  process.exit(2);
}

const [agents, items, servers] = [whole('agents'), whole('items'), whole('servers')];

function spread(times: number[]) {
  const sorted = times.toSorted((a, b) => a - b);
  const at = (share: number) => Math.round(sorted[Math.ceil(sorted.length * share) - 1] ?? 0);
  return { p50: at(0.5), p99: at(0.99), max: at(1) };
}

const loadBefore = loadavg()[0];
const result = await withServers(servers, async (urls, token) => {
  const seat = (at: number) => ({ url: urls[at % urls.length] ?? '', token, name: `agent-${at}` });
  for (let made = 0; made < items; made += TASKS_A_FEATURE) {
    const length = Math.min(TASKS_A_FEATURE, items - made);
    const children = Array.from({ length }, (_, at) => ({ title: `Task ${made + at}`, tags: 'task' }));
    await post(seat(0), 'create_work_tree', { root: { title: `Tasks from ${made}` }, children });
  }

  const measures: Measures = { claims: [], moves: [], errors: [] };
  const began = performance.now();
  await Promise.all(Array.from({ length: agents }, (_, at) => work(seat(at), measures)));
  const seconds = (performance.now() - began) / 1000;

  const { claims, moves, errors } = measures;
  const { total } = await post<{ total: number }>(seat(0), 'query_items', {
    operation: 'search',
    role: 'terminal',
    limit: 1,
  });
  const stored = items + Math.ceil(items / TASKS_A_FEATURE);
  if (total !== stored) errors.push(`${total} of ${stored} items are terminal.`);
  if (moves.length !== items * 2) errors.push(`${moves.length} moves were made for ${items} items.`);
  for (const error of [...new Set(errors)].slice(0, 10)) console.error(error);
  return {
    errors: errors.length,
    seconds: Number(seconds.toFixed(1)),
    movesPerSecond: Math.round(moves.length / seconds),
    writesPerSecond: Math.round((moves.length + claims.length) / seconds),
    moveMs: spread(moves),
    claimMs: spread(claims),
  };
});

const machine = { cpu: cpus()[0]?.model, cores: availableParallelism(), node: process.versions.node, loadBefore };
console.log(JSON.stringify({ agents, items, servers, ...result, machine }, null, 2));
process.exitCode = result.errors ? 1 : 0;
