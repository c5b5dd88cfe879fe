import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';
import { configs, sequences } from './generators.ts';
import { play } from './play.ts';

const REFUSABLE = [
  'advance',
  'create',
  'update',
  'reparent',
  'delete',
  'restore',
  'note',
  'unnote',
  'depend',
  'completeTree',
];
const GATES = ['note', 'summary', 'children', 'check', 'approval', 'blocker', 'ancestor', 'claim', 'config', 'closed'];

test('no sequence of calls gets an item round its gates', async () => {
  const base = scratchFolder();
  vi.stubEnv('TASKORCH_TRUST', '1');
  vi.stubEnv('XDG_STATE_HOME', base);
  onTestFinished(() => void vi.unstubAllEnvs());
  const seen = new Set();
  await fc.assert(
    fc.asyncProperty(configs, sequences, (config, steps) => play(base, config, steps, seen)),
    { seed: Number(process.env.MODEL_SEED ?? 1), numRuns: Number(process.env.MODEL_RUNS ?? 70), unbiased: true },
  );
  // Sequences that met no refusal and no cascade would prove nothing.
  const wanted = [
    ...REFUSABLE.flatMap((kind) => [`${kind} applied`, `${kind} refused`]),
    ...GATES,
    'finished by cascade',
    'reopened by cascade',
  ];
  expect(wanted.filter((event) => !seen.has(event))).toEqual([]);
});
