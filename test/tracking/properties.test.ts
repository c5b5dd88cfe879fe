import fc from 'fast-check';
import { expect, test } from 'vitest';
import { asksNoMore, wordsOf } from '../../plugin/rules/plans/likeness.ts';
import { edited, editsToFlip } from '../../plugin/rules/plans/mark-bytes.ts';
import { matchLines } from '../../plugin/rules/plans/match-lines.ts';
import { readPlan } from '../../plugin/rules/plans/read-plan.ts';
import { revise } from '../../plugin/rules/plans/revise.ts';
import { decodeText } from '../../plugin/rules/text/decode.ts';

const RUNS = { seed: 16, numRuns: 300 };
const TITLES = ['Write tests', 'Build the parser', 'Café menü page', 'Update docs', 'Fix [x] in the lexer', 'Ship it'];
const FENCE = ['````md', '```', '- [ ] Write tests', '## Example', '```', '````'];
const SAVED = {
  'utf-8': (text: string) => Buffer.from(text),
  'utf-8 with a mark': (text: string) => Buffer.from(`\ufeff${text}`),
  'utf-16le': (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'utf-16be': (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  latin1: (text: string) => Buffer.from(text, 'latin1'),
};

const task = fc.record({
  title: fc.constantFrom(...TITLES),
  nested: fc.boolean(),
  done: fc.boolean(),
  before: fc.constantFrom<string[]>([], [], [''], FENCE, ['', '## Later']),
});
const plans = fc.record({
  tasks: fc.array(task, { minLength: 2, maxLength: 12 }),
  indent: fc.constantFrom('  ', '\t'),
  end: fc.constantFrom('\n', '\r\n'),
  saved: fc.constantFrom(...(Object.keys(SAVED) as (keyof typeof SAVED)[])),
  numbered: fc.boolean(),
});
type Plan = typeof plans extends fc.Arbitrary<infer Value> ? Value : never;

function bytesOf({ tasks, indent, end, saved, numbered }: Plan): Buffer {
  const lines = tasks.flatMap(({ title, nested, done, before }, at) => [
    ...before,
    `${nested && at && !before.length ? indent : ''}- [${done ? 'x' : ' '}] ${numbered ? `T${101 + at} ` : ''}${title}`,
  ]);
  return SAVED[saved](['# Work', '', ...lines, ''].join(end));
}

function read(plan: Plan) {
  const bytes = bytesOf(plan);
  const decoded = decodeText(bytes);
  const file = readPlan(decoded.text, 'TODO.md');
  const tasks = file?.entries.filter(({ kind }) => kind === 'task') ?? [];
  if (!file || tasks.length !== plan.tasks.length) throw new Error(`Misread: ${decoded.text}`);
  return { bytes, decoded, file, tasks };
}

const ticking = (flip: typeof editsToFlip) =>
  fc.property(plans, fc.nat(), (plan, pick) => {
    const at = pick % plan.tasks.length;
    const { bytes, decoded, tasks } = read(plan);
    const wanted = plan.tasks.map((one, index) => (index === at ? { ...one, done: !one.done } : one));
    const marks = tasks[at].marks.map((mark) => ({ ...mark, tickedText: 'x' }));
    expect(edited(bytes, flip(bytes, decoded, marks))).toEqual(bytesOf({ ...plan, tasks: wanted }));
  });

test("ticking changes only that task's mark", () => {
  fc.assert(ticking(editsToFlip), RUNS);
  const asIfUtf8: typeof editsToFlip = (bytes, decoded, marks) =>
    editsToFlip(bytes, { ...decoded, encoding: 'utf-8' }, marks);
  expect(fc.check(ticking(asIfUtf8), { ...RUNS, endOnFailure: true }).failed).toBe(true);
});

const edit = fc.record({
  kind: fc.constantFrom('add', 'delete', 'reword', 'move', 'tick'),
  at: fc.nat(),
  to: fc.nat(),
});

/** Lines of one title are told apart only by their places, so a task is known if it gets an item of its own title. */
const editing = (match: typeof matchLines) =>
  fc.property(plans, fc.nat(), fc.array(edit, { maxLength: 5 }), (plan, pick, edits) => {
    const kept = plan.tasks[pick % plan.tasks.length];
    const tasks = [...plan.tasks];
    for (const [count, { kind, at, to }] of edits.entries()) {
      const index = at % tasks.length;
      const one = tasks[index];
      if (kind === 'add') tasks.splice(index, 0, { ...one, title: `Extra${count} chore${count}`, before: [] });
      else if (kind === 'move') tasks.splice(to % tasks.length, 0, ...tasks.splice(index, 1));
      else if (one.title === kept.title) continue;
      else if (kind === 'delete') tasks.splice(index, 1);
      else tasks[index] = kind === 'tick' ? { ...one, done: !one.done } : { ...one, title: `${one.title} soon` };
    }
    const first = revise(read(plan).file, { known: [], matched: new Map(), place: 'here', asItIs: false });
    const known = first.lines.map((detail) => ({ detail, isDone: false }));
    const now = read({ ...plan, tasks });
    const { lines } = match(known, now.file.entries);
    const namesakes = known.filter(({ detail }) => detail.titles[0] === kept.title);
    const found = now.tasks.filter(({ title }) => title === kept.title).map((entry) => lines.get(entry));
    expect(new Set(found)).toEqual(new Set(namesakes));
    expect(new Set(lines.values()).size).toBe(lines.size);
  });

test('edits around a task never lose or duplicate its item', () => {
  fc.assert(editing(matchLines), RUNS);
  const byPlace: typeof matchLines = (known, entries) => ({
    lines: new Map(entries.map((entry, at) => [entry, known[at]])),
    byWords: 0,
  });
  expect(fc.check(editing(byPlace), { ...RUNS, endOnFailure: true }).failed).toBe(true);
});

/** For each task of `now`, the number of the task of `was` whose item it gets. Ticked tasks of `was` are done. */
function inherits(was: string, now: string) {
  const [before, after] = [was, now].map((text) => readPlan(text, 'TODO.md'));
  const { lines } = revise(before, { known: [], matched: new Map(), place: 'here', asItIs: false });
  const known = lines.map((detail, at) => ({ detail, isDone: before.entries[at].standing === 'done' }));
  const tasks = known.filter(({ detail }) => detail.kind === 'task');
  const found = matchLines(known, after.entries).lines;
  return after.entries.filter(({ kind }) => kind === 'task').map((entry) => tasks.indexOf(found.get(entry)));
}

test('a done line gives its item to no namesake', () => {
  const was = '## A\n- [ ] Build a\n- [x] Write tests\n## B\n- [ ] Build b\n';
  expect(inherits(was, `${was}- [ ] Write tests\n`)).toEqual([0, 1, 2, -1]);
  expect(inherits(was, `${was.replace('- [x] Write tests\n', '')}- [ ] Write tests\n`)).toEqual([0, 2, -1]);
  expect(inherits(was, was.replace('- [x]', '- [ ] Write tests\n- [ ] Other\n- [x]'))).toEqual([0, -1, -1, 1, 2]);
  expect(inherits(was, was.replace('## A', '## First').replace('[x]', '[ ]'))).toEqual([0, 1, 2]);
});

test.each([
  ['Create the user model', 'Create user models in src/db', true],
  ['Add the sesion cookie', 'Add the session cookie', true],
  ['Fix the crash', 'Fix the crash (done: it was a null in the parser)', true],
  ['Contract test POST /api/users in tests/users.py', 'Contract test GET /api/users in tests/users.py', false],
  ['Add login', 'Add login and OAuth', false],
  ['Cache the results', 'Do not cache the results', false],
  ['Migrate table 1', 'Migrate table 2', false],
  ['实现登录接口', '实现注销接口', false],
])('done as "%s" is done as "%s": %s', (was, now, expected) => {
  expect(asksNoMore(wordsOf(was), wordsOf(now))).toBe(expected);
});
