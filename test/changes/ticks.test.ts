import { expect, test } from 'vitest';
import { unmarkedPlan } from '../../plugin/rules/plans/unmarked.ts';
import { pilot } from '../autopilot/pilot.ts';
import { taskorch } from '../support/cli.ts';
import { COUNT, runs } from '../support/gated-check.ts';
import { serve } from '../support/server.ts';
import { textIn, tick, track } from '../support/tracked-plan.ts';
import { addWorktree, commit } from '../support/worktrees.ts';

const configWith = (inputs = []) =>
  JSON.stringify({
    checks: { test: { run: COUNT, inputs } },
    work_item_schemas: {
      default: { checks: ['test'] },
      reviewed: { notes: [{ key: 'review', role: 'review', required: true, verdict: true }] },
    },
  });
const FILE = 'docs/my plän.md';
const PLAN = '# Shop\n\n- [x] Open\n- [ ] Totals of the cart\n\nSome\nwords\n\n- [ ] Receipt\n- [ ] Refund\n';
const DONE = { applied: true, newRole: 'terminal' };
const filesOf = async ({ project }, id) => (await taskorch(project, ['diff', id, '--files'])).stdout;

test.each([
  ['UTF-8', (text) => Buffer.from(`\ufeff${text}`)],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['Latin-1', (text) => Buffer.from(text, 'latin1')],
])('in %s, only the marks of tasks are overlooked', (_name, bytes) => {
  const plan = (a, b) => bytes(`# Café\r\n- [${a}] Thé\r\n- [${b}] Lait\r\n\`\`\`\r\n- [x] An example\r\n\`\`\`\r\n`);
  expect(unmarkedPlan(plan('X', '/'), 'TODO.md')).toEqual(plan(' ', ' '));
});

test("a prd.json's passes are marks, and a broken one has none", () => {
  const prd = (passes) => Buffer.from(JSON.stringify({ userStories: [{ id: 'US-001', title: 'Totals', passes }] }));
  expect(unmarkedPlan(prd(true), 'prd.json')).toEqual(prd(false));
  expect(unmarkedPlan(Buffer.from('{"passes": true'), 'prd.json').toString()).toBe('{"passes": true');
});

test.each(['committed', 'untracked', 'ignored'])('no tick in a plan that is %s lapses a pass', async (how) => {
  const files = { committed: { [FILE]: PLAN }, untracked: {}, ignored: { '.gitignore': 'docs\n' } }[how];
  const s = await serve(configWith(how === 'ignored' ? ['docs/**'] : []), { files });
  const { project } = s;
  project.write(FILE, PLAN);
  const idOf = await track(project, s, FILE);
  const [totals, receipt] = [await idOf('Totals'), await idOf('Receipt')];
  await s.advance(receipt, 'start');
  const index = textIn(project, '.git/index');
  expect(await s.advance(totals, 'complete')).toMatchObject(DONE);
  expect(textIn(project, FILE)).toContain('[x] Totals');
  tick(project, FILE, 'Refund');
  await s.call('run_checks', { itemId: receipt });
  expect(textIn(project, '.git/index')).toBe(index);
  commit(project);
  await s.call('run_checks', { itemId: receipt });
  expect(runs(project)).toBe(1);
  expect(await filesOf(s, receipt)).not.toContain('plän');
  project.write(FILE, textIn(project, FILE).replace('words', 'other words'));
  expect(await s.advance(receipt, 'complete')).toMatchObject(DONE);
  expect(runs(project), 'any other edit counts').toBe(2);
});

test('a pass and a review from before the tracking began outlast ticks, and no other edit', async () => {
  const s = await serve(configWith(), { files: { [FILE]: PLAN } });
  const { project } = s;
  const [tested, kept, lapsed] = [
    await s.create(),
    await s.create({ type: 'reviewed' }),
    await s.create({ type: 'reviewed' }),
  ];
  for (const id of [kept, lapsed]) await s.advance(id, 'start');
  project.write(FILE, `${PLAN}- [x] Added\n`);
  for (const id of [kept, lapsed]) {
    await s.advance(id, 'start');
    await s.note(id, 'review', 'Pass. It reads well.');
  }
  await s.call('run_checks', { itemId: tested });
  await track(project, s, FILE);
  tick(project, FILE, 'Refund');
  expect(await s.advance(tested, 'complete')).toMatchObject(DONE);
  expect(runs(project)).toBe(1);
  expect(await s.advance(kept, 'complete')).toMatchObject(DONE);
  project.write(FILE, textIn(project, FILE).replace('words', 'other words'));
  expect(await s.advance(lapsed, 'complete')).toMatchObject({
    missingNotes: [{ problem: expect.stringContaining('plän') }],
  });
});

test('work from two worktrees lands with or without its ticks, and not without its code', async () => {
  const s = await serve(configWith(), { files: { [FILE]: PLAN } });
  const { project } = s;
  const idOf = await track(project, s, FILE);
  const trees = [addWorktree(project, 'a'), addWorktree(project, 'b')];
  for (const [at, title] of ['Totals', 'Receipt'].entries()) {
    const [tree, id] = [trees[at], await idOf(title)];
    await s.advance(id, 'start', { workdir: tree.dir });
    tree.write(`${title}.txt`, title);
    // The first rewords its own line, and the second ticks its own box after its last commit.
    if (at === 0) tree.write(FILE, PLAN.replace('the cart', 'the whole cart'));
    else commit(tree);
    if (at === 1) tick(tree, FILE, title);
    expect(await s.advance(id, 'complete', { workdir: tree.dir })).toMatchObject(DONE);
    expect(textIn(tree, FILE)).toContain(`[x] ${title}`);
  }
  commit(trees[0]);
  project.git('merge', '--quiet', '--squash', 'a');
  commit(project);
  const [shop, receipt] = [await idOf('Shop'), await idOf('Receipt')];
  await s.advance(await idOf('Refund'), 'complete');
  expect(await s.advance(shop, 'complete')).toMatchObject({ unlanded: [{ itemId: receipt }] });
  project.git('merge', '--quiet', '--no-edit', 'b');
  expect(await s.advance(shop, 'complete')).toMatchObject(DONE);
  expect((await taskorch(project, ['status'])).stdout).not.toMatch(/not merged/i);
});

test('autopilot commits each tick, and leaves a clean tree', async () => {
  const p = await pilot(['Unused']);
  commit(p.project, { 'TODO.md': '# Digits\n\n- [ ] One\n- [ ] Two\n' });
  const itemId = await (await track(p.project, p.server, 'TODO.md'))('Digits');
  const step = (operation) => p.do(operation, { itemId });
  await step('start');
  for (const name of ['one', 'two']) {
    p.writeTest(name);
    await step('complete');
    p.writeCode(name);
    await step('complete');
    if (name === 'two') tick(p.project, 'TODO.md', 'Two');
    expect(await step('commit')).toMatchObject({ accepted: true, phase: name === 'one' ? 'red' : 'done' });
    expect(p.project.git('status', '--porcelain')).toBe('');
  }
  expect(p.subjects()).toEqual(['feat: One', 'chore: tick what is done in the plan', 'feat: Two']);
  expect(p.project.git('show', 'HEAD:TODO.md')).toContain('- [x] One\n- [x] Two');
});
