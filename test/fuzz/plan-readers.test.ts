import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cyclicAmong } from '../../plugin/rules/model/wait-cycles.ts';
import { readPlan } from '../../plugin/rules/plans/read-plan.ts';
import { specExcerpts } from '../../plugin/rules/plans/spec-excerpts.ts';
import { PLANS, prd, RALPH } from '../support/sample-plans.ts';
import { damaged, mistyped, runs } from './generators.ts';

const LINES = [
  ...Object.values(PLANS).flatMap((text) => text.split('\n')),
  ...['## Dependencies', 'T006 blocks T001-T003', 'Phase 3 before Phase 1', '2.1 → 1.1 → 2', 'US1 depends on US2'],
];
const shuffled = fc.array(fc.constantFrom(...LINES), { maxLength: 60, size: 'max' }).map((lines) => lines.join('\n'));

test.each(Object.keys(PLANS))('whatever is at %s reads as a sound plan, or as none', (path) => {
  const stories = damaged(JSON.parse(prd('b', ['A', 'B'], () => ({ dependsOn: ['US-001'] })))).map(
    (value) => JSON.stringify(value) ?? '',
  );
  fc.assert(
    fc.property(fc.oneof(mistyped(PLANS[path]), path === RALPH ? stories : shuffled), (text) => {
      const { entries = [], links = [] } = readPlan(text, path) ?? {};
      const keys = new Set<string | undefined>([undefined]);
      for (const { key, parentKey, marks } of entries) {
        expect([keys.has(parentKey), keys.has(key)]).toEqual([true, false]);
        keys.add(key);
        for (const { start, end } of marks)
          expect(text.slice(start - 1, end + 1)).toMatch(path === RALPH ? /^[\s:]/ : /^\[.\]$/);
      }
      const waits = links.map(({ blockerKey, blockedKey }) => ({ blocker: blockerKey, blocked: blockedKey }));
      const family = entries.map(({ key, parentKey = '' }) => ({ id: key, parent: parentKey }));
      expect(waits.every(({ blocker, blocked }) => keys.has(blocker) && keys.has(blocked))).toBe(true);
      expect(cyclicAmong(waits, [], family).size).toBe(0);
    }),
    runs(200),
  );
});

// A pattern that is quadratic in a line's length would not end within the test's time.
test.each([' ', '-', '*', '#', '`', '(', '[', '1', '1.', 'a', 'T001, ', 'failing ', 'depends on ', '_Requirements: '])(
  'a very long run of "%s" is read',
  (piece) => {
    const run = `${piece.repeat(300_000 / piece.length)}!`;
    const text = [
      `## a${run}`,
      `- [ ] T001 test ${run}`,
      `  ${run}`,
      `### Task 1: ${run}`,
      '## Dependencies',
      run,
    ].join('\n');
    for (const path of Object.keys(PLANS).filter((name) => name !== RALPH)) expect(readPlan(text, path)).toBeDefined();
    expect(specExcerpts(text, ['US1', 'FR-001', '7.2']).named).toBe('');
  },
);
