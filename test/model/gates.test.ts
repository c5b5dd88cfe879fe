import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';
import { configs, sequences } from './generators.ts';
import { play } from './play.ts';
import { SCRIPTS } from './scripts.ts';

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

function trustedFolder() {
  const base = scratchFolder();
  vi.stubEnv('TASKORCH_TRUST', '1');
  vi.stubEnv('XDG_STATE_HOME', base);
  onTestFinished(() => void vi.unstubAllEnvs());
  return base;
}

test.each(Object.entries(SCRIPTS))('holds when %s', async (_, [config, ...steps]) => {
  expect(await play(trustedFolder(), config, steps, new Set())).toBe(true);
});

test('no sequence of calls gets an item round its gates', async () => {
  const base = trustedFolder();
  const seen = new Set();
  await fc.assert(
    fc.asyncProperty(configs, sequences, async (config, steps) => void (await play(base, config, steps, seen))),
    {
      seed: Number(process.env.MODEL_SEED ?? 1),
      numRuns: Number(process.env.MODEL_RUNS ?? 70),
      unbiased: true,
      endOnFailure: Boolean(process.env.MODEL_NO_SHRINK),
    },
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
