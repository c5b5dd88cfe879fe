import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { countTokens } from 'gpt-tokenizer/encoding/o200k_base';
import { type Launch, start } from './client.ts';
import { figure, type Row, samples } from './figures.ts';
import { PEERS, type Peer } from './peer-catalog.ts';
import { scratch } from './project.ts';

const MODULES = resolve('bench/peers/node_modules');
const PATIENCE_MS = 5000;
const UNBLOCKED = [1, 2, 3, 4, 6, 7, 8, 9, 11];

function launch(peer: Peer, count: number, offline: string[]): Launch {
  const project = scratch();
  peer.seed(project, count);
  const [name, entry, ...args] = peer.run;
  return {
    argv: [...offline, process.execPath, `${MODULES}/${name}/${entry}`, ...args],
    cwd: project.dir,
    env: { ...project.env, DO_NOT_TRACK: '1', ...peer.env(project.dir) },
  };
}

async function measurePeer(peer: Peer, offline: string[]) {
  const times = samples();
  const small = launch(peer, 100, offline);
  let began = performance.now();
  for (let run = 0; run < 5 && performance.now() - began < PATIENCE_MS; run++) {
    const client = await start(small);
    times.add('start', client.startMs);
    await client.close(0);
  }
  const large = launch(peer, 10_000, offline);
  const client = await start(large);
  began = performance.now();
  for (const n of UNBLOCKED) {
    for (const [call, request] of Object.entries(peer.calls(large.cwd, n)))
      times.add(call, (await client.call(...request)).ms);
    if (performance.now() - began > PATIENCE_MS) break;
  }
  const memory = `${figure(client.residentMiB())} MiB`;
  await client.close(0);
  const [name] = peer.run;
  const { version } = JSON.parse(readFileSync(`${MODULES}/${name}/package.json`, 'utf8'));
  const calls = ['start', ...Object.keys(peer.calls('', 1))].map((call) => `${call} ${figure(times.median(call))} ms`);
  const tools = `${client.tools.length} tools in ${figure(countTokens(JSON.stringify(client.tools)))} tokens`;
  return { name, times, row: { what: `\`${name}\` ${version}`, measured: [...calls, memory, tools].join('; ') } };
}

export async function measurePeers(startMs: number, callMs: (call: string) => number): Promise<Row[]> {
  // Not `npm ci`, which refuses a lockfile that lacks other platforms' optional packages.
  if (!existsSync(MODULES))
    execFileSync('npm', ['install', '--no-save', '--ignore-scripts'], { cwd: 'bench/peers', stdio: ['ignore', 2, 2] });
  const offline = spawnSync('unshare', ['-rn', 'true']).status === 0 ? ['unshare', '-rn'] : [];
  if (offline.length === 0) console.error('`unshare -rn` does not work here, so the peers can reach the network.');
  const peers: Awaited<ReturnType<typeof measurePeer>>[] = [];
  for (const peer of PEERS) peers.push(await measurePeer(peer, offline));

  function lead(what: string, ms: number, theirCall: string, least: number): Row {
    const best = Math.min(...peers.map(({ times }) => times.median(theirCall)).filter(Number.isFinite));
    const name = peers.find(({ times }) => times.median(theirCall) === best)?.name;
    return {
      what: `${what} against the quickest peer`,
      measured: `${figure(best / ms)} × as fast as \`${name}\``,
      target: least === 1 ? 'ahead' : `at least ${least} ×`,
      met: best >= ms * least,
    };
  }
  return [
    ...peers.map(({ row }) => row),
    lead('start', startMs, 'start', 1),
    ...['create', 'advance', 'next', 'get'].map((call) => lead(call, callMs(call), call, 25)),
    lead('item context', callMs('item context'), 'get', 25),
  ];
}
