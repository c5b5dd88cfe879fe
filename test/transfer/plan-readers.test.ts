import { expect, test } from 'vitest';
import { importPlanOf } from '../../plugin/features/transfer/readers/plan-file.ts';
import { readPlan } from '../../plugin/rules/plans/read-plan.ts';
import { CHECKLIST, KIRO, OPENSPEC, PLANS, prd, RALPH, SPEC_KIT, SUPERPOWERS } from '../support/sample-plans.ts';

function read(path, text = PLANS[path]) {
  const plan = readPlan(text, path);
  const names = new Map(plan.entries.map(({ key, id, title }) => [key, id ?? title]));
  const name = (key) => names.get(key);
  return {
    ...plan,
    tasks: plan.entries.flatMap(({ kind, key, standing }) => (kind === 'task' ? `${name(key)} ${standing}` : [])),
    order: plan.links.map(({ blockerKey, blockedKey }) => `${name(blockerKey)}>${name(blockedKey)}`).sort(),
    entry: (wanted) => plan.entries.find(({ key }) => name(key) === wanted),
    parentOf: (wanted) => name(plan.entries.find(({ key }) => name(key) === wanted).parentKey),
    testFirst: plan.entries.flatMap(({ key, tags }) => (tags?.includes('test-first') ? name(key) : [])),
  };
}
const boxes = (...lines) => lines.map((line) => (/^#|^- /.test(line) ? line : `- [ ] ${line}`)).join('\n');

test('spec-kit: phases run in order, and stories and [P] tasks side by side', () => {
  const plan = read(SPEC_KIT);
  expect(plan).toMatchObject({ format: 'spec-kit', title: 'Login', testFirst: ['Phase 2'], warnings: [] });
  expect(plan.tasks).toEqual([
    'T001 done',
    ...['T002', 'T003', 'T004', 'T005', 'T006', 'T007-DOC'].map((id) => `${id} open`),
  ]);
  expect(plan.order).toEqual([
    ...['Phase 1>Phase 2', 'Phase 1>Phase 3', 'Phase 2>Phase 4', 'Phase 3>Phase 4'],
    ...['T001>T002', 'T001>T003', 'T002>T006', 'Tests for User Story 1>Implementation for User Story 1'],
  ]);
  expect(plan.entry('T005')).toMatchObject({
    title: 'Build the form, as FR-002 asks',
    details: '- Keep the label above the field',
    specRefs: ['US1', 'FR-002'],
    marks: [{ tickedText: 'X' }],
  });
});

test.each([
  ['T001 blocks T003, T004', ['T001>T003', 'T001>T004']],
  ['T001 blocks T002, T003 blocks T004', ['T001>T002', 'T003>T004']],
  ['**T001** depends on T004 (it needs T002)', ['T004>T001']],
  ['Models (T001-T002) before services (T003-T004)', ['T001>T003', 'T001>T004', 'T002>T003', 'T002>T004']],
  ['T002 → T001 → T004', ['T001>T004', 'T002>T001']],
  ['T002: Depends on T001 alone. Must complete before T003', ['T001>T002', 'T002>T003']],
  ['T002 depends on T001 - can run parallel with T003 after T004', ['T001>T002']],
  ['T002 does not depend on T001', []],
])('the prose "%s" gives its links', (prose, order) => {
  const tasks = [1, 2, 3, 4].map((n) => `T00${n} [P] Work`);
  expect(read(SPEC_KIT, boxes(...tasks, '## Dependencies', `- ${prose}`)).order).toEqual(order);
});

test('order gives way to a stated link in silence, and a stated cycle is reported', () => {
  const backwards = read(SPEC_KIT, boxes('T001 A (depends on T002)', 'T002 B'));
  expect(backwards).toMatchObject({ order: ['T002>T001'], warnings: [] });
  const circle = read(SPEC_KIT, boxes('T001 A (depends on T002)', 'T002 B (depends on T001)'));
  expect(circle).toMatchObject({ order: [expect.any(String)], warnings: [expect.stringContaining('cycle')] });
  const phases = boxes('## Phase 1', 'T001 A (depends on T002)', '## Phase 2', 'T002 B');
  expect(read(SPEC_KIT, phases).order).toEqual(['T002>T001']);
});

test('a link out of a test-first parent and back is a cycle', () => {
  const story = ['## Phase 1: US1', 'T001 Write failing tests', 'T002 Build (depends on T003)'];
  const plan = read(SPEC_KIT, boxes(...story, '## Phase 2: US2', 'T003 Other (depends on T001)'));
  expect(plan.warnings).toEqual([expect.stringContaining('cycle')]);
});

test.each([
  [['## Phase 1: Tests First (TDD)', 'T001 A', '## Phase 2: Core', 'T002 B'], ['test-first'], []],
  [['## Phase 1', 'T001 Add a failing test', 'T002 B', '## Phase 2', 'T003 C'], undefined, ['Phase 1']],
  [['## Phase 1', 'T001 Add a failing test', '## Phase 2', 'T002 B'], ['test-first'], []],
  [['## Phase 1', 'T001 Fix the failing tests', 'T002 B'], undefined, []],
  [['## Phase 1', '### Implementation', 'T001 A', '### Tests', 'T002 B'], undefined, []],
])('test-first in %j', (lines, tags, testFirst) => {
  expect(read(SPEC_KIT, boxes(...lines))).toMatchObject({ tags, testFirst });
});

test('OpenSpec: boxes under numbered groups, or headings with no boxes', () => {
  const plan = read(OPENSPEC);
  expect(plan).toMatchObject({ title: 'add-export', order: ['1.1>1.2', '1>2'] });
  expect(plan.entries.map(({ id }) => id)).toEqual(['1', '1.1', '1.2', '1.2.1', '2', '2.1']);
  expect(plan.parentOf('1.2.1')).toBe('1.2');
  const headings = '## Phase 1: Tabs\n### Task 1.1: Folder\nMake it.\n### Task 1.2: Class\n';
  expect(read(OPENSPEC, headings).tasks).toEqual(['1.1 open', '1.2 open']);
  expect(read(OPENSPEC, `${headings}- [x] Name it`).tasks).toEqual(['Name it done']);
});

test('Kiro: nothing waits for an optional task, or for the parent that it keeps open', () => {
  const plan = read(KIRO);
  expect(plan.tasks).toEqual(['1 begun', '1.1 done', '1.2 open', '1.3 open', '2 open', '2.1 open', '3 open']);
  expect(plan.order).toEqual(['1.1>1.2', '1.2>1.3', '1.2>2', '2>3']);
  expect(plan.entry('1.2').specRefs).toEqual(['1.2']);
  const ticked = readPlan('- [x] 1. Cart\n  - [x] 1.1 Add\n  - [ ]* 1.2 Test', KIRO);
  expect(importPlanOf(ticked, KIRO).items.at(-1)).toMatchObject({ cancelled: true, statusLabel: 'skipped' });
});

test('Kiro: a task that is there twice is one, with both marks', () => {
  const twice = '- [x] 1. Cart\n- [ ] 1. Cart\n';
  expect(read(KIRO, twice).entries).toMatchObject([{ standing: 'begun', marks: [{}, {}] }]);
  expect(read(KIRO, `${twice}  - [x] 1.1 Add`).tasks).toEqual(['1 done', '1.1 done']);
});

const withWaves = (text, waves) => `${text}\n## Task Dependency Graph\n~~~json\n${JSON.stringify({ waves })}\n~~~\n`;

test('Kiro: waves take the place of the order, and wide ones make few links', () => {
  const waves = [{ id: 0, tasks: ['1.1', '2.1'] }, { wave: 1, tasks: ['1.2'] }, ['1.3', '9']];
  const plan = read(KIRO, withWaves(PLANS[KIRO], waves));
  expect(plan.order).toEqual(['1.1>1.2', '1.1>3', '1.2>1.3', '1.2>3', '2.1>1.2', '2>3']);
  expect(plan.warnings).toEqual([expect.stringContaining(': 9.')]);
  const ids = Array.from({ length: 200 }, (_, at) => `${at + 1}`);
  const wide = withWaves(boxes(...ids.map((id) => `${id}. Work`)), [ids.slice(0, 100), ids.slice(100)]);
  expect(read(KIRO, wide).order).toHaveLength(199);
});

test('cc-sdd: (P) and _Depends:_', () => {
  const text = boxes('1. (P) A', '2. (P) B', '3. (P) C', '- x').replace('- x', '  - _Depends: 1_');
  expect(read(KIRO, text).order).toEqual(['1>3']);
});

test('Superpowers: a task is done when all its steps are', () => {
  const plan = read(SUPERPOWERS);
  expect(plan).toMatchObject({ tasks: ['1 done', '2 begun'], order: ['1>2'], description: '**Goal:** Fewer reads.' });
  expect(plan.entry('2').details).toBe('#### Notes\n- **Step 1: Add a clock**\n- **Step 2: Commit**');
  expect(plan.entries.map(({ marks }) => marks.length)).toEqual([2, 2]);
});

test('a checklist has groups and priorities, and no order', () => {
  const plan = read(CHECKLIST);
  expect(plan.tasks).toEqual([
    'Roof: mend it begun',
    'Buy nails done',
    'Buy nails open',
    'Paint cancelled',
    'Gutter open',
  ]);
  expect(plan.parentOf('Buy nails')).toBe('Roof: mend it');
  expect(plan.order).toEqual([]);
  const { items } = importPlanOf(plan, CHECKLIST);
  expect([items[2].priority, items.at(-1).priority]).toEqual(['high', 'low']);
});

test('a line that was pasted with colours or hard spaces is still a task', () => {
  const text = '\u001b[32m- [x] T001 A\u001b[0m\n-\u00a0[\u00a0]\u00a0T002\u00a0B';
  const { tasks, entry } = read(SPEC_KIT, text);
  expect(tasks).toEqual(['T001 done', 'T002 open']);
  expect(entry('T001')).toMatchObject({ title: 'A', marks: [{ start: text.indexOf('x') }] });
});

test('a fence that never ends hides no task', () => {
  expect(read(CHECKLIST, '- [ ] A\n```\n- [ ] B')).toMatchObject({
    tasks: ['A open', 'B open'],
    warnings: [expect.stringContaining('Line 2')],
  });
  expect(readPlan('# Notes\n- one\n', CHECKLIST)).toBeUndefined();
});

test('Ralph: ranks are the order, unless the stories name their dependencies', () => {
  expect(read(RALPH)).toMatchObject({
    identity: 'ralph/wishlist',
    tasks: ['US-001 done', 'US-002 open', 'US-003 open'],
    order: ['US-001>US-002', 'US-002>US-003'],
  });
  const named = prd('b', ['A', 'B', 'C'], (at) => (at ? { passes: 'cancelled' } : { dependsOn: ['US-003', 'US-9'] }));
  expect(read(RALPH, named)).toMatchObject({ order: ['US-003>US-001'], warnings: [expect.stringContaining('US-9')] });
  expect(read(RALPH, named).entry('US-002').standing).toBe('cancelled');
  const bare = JSON.stringify([{ category: 'ui', description: 'Open a chat', steps: ['Click'], passes: false }]);
  expect(read(RALPH, bare).entries).toMatchObject([{ title: 'Open a chat', details: 'Steps:\n- Click', tags: ['ui'] }]);
  expect(readPlan('{"tasks": [{"id": 1, "status": "done"}]}', 'tasks.json')).toBeUndefined();
});

test.each(Object.keys(PLANS))('%s reads alike however it is saved, and wherever', (path) => {
  const { format, tasks, order } = read(path);
  expect(read('copy.txt', PLANS[path])).toMatchObject({ format, tasks, order });
  for (const end of ['\r\n', '\r']) {
    const text = `\ufeff${PLANS[path].replaceAll('\n', ` ${end}`)}`;
    const plan = read(path, text);
    expect(plan).toMatchObject({ tasks, order });
    expect(plan.entries.map(({ line }) => line)).toEqual(read(path).entries.map(({ line }) => line));
    for (const { start, end, ticked } of plan.entries.flatMap(({ marks }) => marks)) {
      expect(text.slice(start - 1, end + 1)).toMatch(ticked ? /^\[x\]$|^ true $/i : /^\[[ /~-]\]$|^ false $/);
    }
  }
});
