import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runs } from '../fuzz/generators.ts';
import { STEPS } from './steps.ts';
import { newWorld } from './world.ts';

const LENGTH = 70;
const { seed, numRuns } = runs(4);
const seen = new Set();

test.each(Array.from({ length: numRuns }, (_, at) => seed * 1000 + at))(
  'amid git, nothing closes without the work that it needs or on files that fail (walk %i)',
  async (walk) => {
    const dice = fc.sample(fc.noBias(fc.nat()), { seed: walk, numRuns: LENGTH * 3 });
    const pick = (choices) => choices[dice.pop() % choices.length];
    const world = await newWorld(pick, seen);
    const taken = [];
    try {
      while (taken.length < LENGTH) {
        const open = STEPS.flatMap(([weight, choices]) => Array(weight).fill(choices(world)));
        const [label, act] = pick(pick(open.filter((choices) => choices.length > 0)));
        taken.push(label);
        await act();
      }
    } catch (error) {
      error.message += `\nAfter: ${taken.join('; ')}`;
      throw error;
    }
  },
);

test('the walks came to each outcome', () => {
  expect([...seen]).toEqual(
    expect.arrayContaining(['a task finished', 'a failed check', 'an unlanded complete', 'a feature closed']),
  );
});
