// `npm run bench`: one table from one run. docs/benchmarks.md gives the method.
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, loadavg, type } from 'node:os';
import { parseArgs } from 'node:util';
import { messageOf } from '../plugin/rules/text/fault.ts';
import { measureCalls } from './calls.ts';
import { figure, type Row, table } from './figures.ts';
import { measureHooks } from './hooks.ts';
import { measureMemory } from './memory.ts';
import { measurePeers } from './peers.ts';
import { measureRun } from './run.ts';
import { measureShapes } from './shapes.ts';
import { measureSnapshot } from './snapshot.ts';
import { measureStart } from './start.ts';
import { measureTokens } from './tokens.ts';
import { measureTracking } from './tracking.ts';

const PARTS = [
  'start',
  'calls',
  'scale',
  'hooks',
  'memory',
  'tokens',
  'shapes',
  'snapshot',
  'tracking',
  'run',
  'peers',
];
const PAGE = 'docs/benchmarks.md';
const MARK = '<!-- `npm run bench -- --write` writes everything below this line. -->';

async function main(): Promise<void> {
  const { values } = parseArgs({
    options: { only: { type: 'string' }, calls: { type: 'string', default: '100000' }, write: { type: 'boolean' } },
  });
  const only = values.only?.split(',') ?? PARTS;
  const unknown = only.find((part) => !PARTS.includes(part));
  if (unknown !== undefined) throw new Error(`"${unknown}" is no part. --only takes: ${PARTS.join(', ')}.`);
  if (!/^[1-9]\d*00$/.test(values.calls)) throw new Error(`--calls is "${values.calls}". Give a multiple of 100.`);
  if (values.write && values.only) throw new Error('The published table comes from one whole run. Leave out --only.');

  const load = figure(loadavg()[0] ?? 0);
  const rows: Row[] = [];
  /** A part that fails is a missed row, so the rest of a long run is not lost. */
  async function part<T extends Row[] | { rows: Row[] }>(names: string[], measure: () => Promise<T>) {
    if (!names.some((name) => only.includes(name))) return undefined;
    const began = performance.now();
    try {
      const found = await measure();
      rows.push(...(Array.isArray(found) ? found : found.rows));
      console.error(`${names[0]}: ${figure((performance.now() - began) / 1000)} s`);
      return found;
    } catch (error) {
      console.error(`${names[0]}: ${messageOf(error)}`);
      rows.push({ what: names[0] ?? '', measured: 'failed to run', met: false });
      process.exitCode = 1;
      return undefined;
    }
  }
  const started = await part(['start', 'peers'], measureStart);
  const calls = await part(['calls', 'scale', 'peers'], () => measureCalls(only.includes('scale')));
  await part(['hooks'], measureHooks);
  await part(['memory'], () => measureMemory(Number(values.calls)));
  await part(['tokens'], measureTokens);
  await part(['shapes'], measureShapes);
  await part(['snapshot'], measureSnapshot);
  await part(['tracking'], measureTracking);
  await part(['run'], measureRun);
  if (started && calls) await part(['peers'], () => measurePeers(started.ms, calls.ms));

  const machine = `${availableParallelism()} cores of ${cpus()[0]?.model.trim()}, ${type()}, Node ${process.versions.node}`;
  const report = `${machine}; load ${load} at the start.\n\n${table(rows)}\n`;
  console.log(report);
  if (values.write && !process.exitCode)
    writeFileSync(PAGE, `${readFileSync(PAGE, 'utf8').split(MARK)[0]}${MARK}\n\n${report}`);
}

// Exiting ends the servers and removes the scratch folders.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
await main().catch((error) => {
  console.error(messageOf(error));
  process.exitCode = 2;
});
process.exit();
