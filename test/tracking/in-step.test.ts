import { mkdirSync, renameSync, rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { connect } from '../support/server.ts';
import { addWorktree, commit, runAsPrinted } from '../support/worktrees.ts';
import { CONFIG, LOGIN, plainTicks, SPEC, tick, tracking } from './plans.ts';

const ticks = (text: string) => [...text.matchAll(/\[x\]\*? (\S+)/gi)].map(([, id]) => id);
const prd = (branchName: string | undefined, ...titles: string[]) =>
  JSON.stringify(
    { branchName, userStories: titles.map((title, at) => ({ id: `US-00${at + 1}`, title, passes: false })) },
    null,
    2,
  );

test('a verified item is ticked, a reopened one unticked, and a refused or cancelled one left', async () => {
  const t = await tracking(LOGIN, SPEC, CONFIG);
  await t.advance('T001', 'cancel');
  t.project.write('broken', '');
  expect(await t.advance('T002', 'complete')).toMatchObject({ applied: false });
  expect(t.read()).toBe(LOGIN);
  rmSync(path.join(t.project.dir, 'broken'));
  await t.finish('T002');
  expect(plainTicks(t.read())).toBe(tick(LOGIN, 'T002'));
  await t.advance('T002', 'reopen');
  expect(t.read()).toBe(LOGIN);
  t.edit('[ ] T002', '[x] T002');
  expect((await t.status()).ticked).toHaveLength(1);
});

test('a box that someone else ticks is a claim, on an old line or a new one, however the file is imported', async () => {
  const s = await tracking(tick(LOGIN, 'T001'));
  expect(s.report).toMatchObject({ created: 5, tickedNotVerified: 1 });
  s.project.write(SPEC, `${tick(LOGIN, 'T001', 'T002')}- [x] T004 [P] Rate limit attempts\n`);
  expect((await s.call('get_context', { itemId: 'T004' })).planLine).toBe(`ticked, not verified (${SPEC}:8)`);
  expect((await taskorch(s.project, ['status'])).stdout).toMatch(/Ticked, not verified\n.*user model\n.*tasks.md:5/);

  for (const flags of [['--untrack'], [], ['--track']])
    expect((await taskorchInTerminal(s.project, ['import', SPEC, ...flags])).code).toBe(0);
  const status = await s.status();
  expect(status.progress).toMatchObject({ done: 0, total: 4 });
  expect(status.ticked.map(({ title }) => title)).toEqual([
    'Create the user model',
    'Add the login endpoint',
    'Rate limit attempts',
  ]);
});

test('renumbered, reworded and moved lines keep their items, and done goes to no other work', async () => {
  const s = await tracking();
  const [model, login, cookie] = await Promise.all(['T001', 'T002', 'T003'].map(async (id) => (await s.get(id)).id));
  await s.finish('T001', 'T002');
  s.project.write(
    SPEC,
    LOGIN.replace(/- \[[\s\S]*/, '') +
      '- [ ] T001 [P] Document the session cookie and its lifetime\n' +
      '- [x] T002 [P] Add the logout endpoint\n' +
      '- [x] T003 [P] Create user models\n',
  );
  expect(await s.get('T001')).toMatchObject({ id: cookie, role: 'queue', title: expect.stringMatching(/lifetime/) });
  expect(await s.get('T003')).toMatchObject({ id: model, role: 'terminal' });
  expect(await s.get('T002')).toMatchObject({ role: 'queue', title: 'Add the logout endpoint' });
  expect(await s.get(login)).toMatchObject({ role: 'terminal', title: 'Add the login endpoint' });
  expect(ticks(s.read())).toEqual(['T002', 'T003']);
});

test('deleting a line, a dependency or a heading sheds no gate, and a person has a way on', async () => {
  const s = await tracking(LOGIN.replace('cookie', 'cookie (depends on T001)'));
  const phase = (await s.get('T001')).parentId;
  s.edit(' (depends on T001)', '');
  s.edit('## Phase 1: Setup', '');
  s.edit(/.*T002.*\n/, '');
  expect(await s.advance('T003', 'start')).toMatchObject({ applied: false });
  await s.finish('T001', 'T003');
  expect(await s.get('T002')).toMatchObject({ role: 'queue', parentId: phase });
  expect(await s.advance(phase, 'complete')).toMatchObject({ applied: false });

  const [{ reasons }] = (await s.status()).notInPlan;
  expect(reasons[0]).toBe(`not in ${SPEC}, and still holds its parent`);
  runAsPrinted(s.project, reasons[1].replace('put its line back, or: ', ''));
  expect((await s.status()).notInPlan).toBeUndefined();
});

test('two lines that change places wait in the new order, and a person can drop a wait', async () => {
  const s = await tracking('- [ ] T001 Build the parser\n- [ ] T002 Write the manual\n');
  s.project.write(SPEC, '- [ ] T002 Write the manual\n- [ ] T001 Build the parser\n');
  const ready = async () => (await s.status()).next.map(({ title }) => title).sort();
  expect(await ready()).toEqual(['Write the manual']);
  s.edit(/(T00\d) (.*\n.*T00\d)/, '$1 [P] $2 [P]');
  expect(await ready()).toEqual(['Write the manual']);
  await taskorchInTerminal(s.project, ['import', SPEC]);
  expect(await ready()).toEqual(['Build the parser', 'Write the manual']);
});

test('a line moved under a new heading leaves no empty item', async () => {
  const s = await tracking('## Now\n- [ ] Fix the crash\n- [ ] Tidy imports\n', 'TODO.md');
  const before = await s.titles();
  s.project.write('TODO.md', '## Now\n- [ ] Tidy imports\n## Completed\n- [x] Fix the crash\n');
  expect(await s.titles()).toEqual(before);
  await s.finish((await s.status()).ticked[0].itemId);
  await taskorchInTerminal(s.project, ['import', 'TODO.md']);
  expect(await s.titles()).toEqual(before);
});

test('a half-saved, emptied or conflicted file loses and adds nothing', async () => {
  const s = await tracking();
  await s.finish('T002');
  const [whole, before] = [s.read(), await s.titles()];
  const conflicted = `${whole}<<<<<<< HEAD\n- [ ] T004 Ours\n=======\n- [ ] T004 Theirs\n>>>>>>> other\n`;
  const cuts = Array.from({ length: whole.length }, (_, at) => whole.slice(0, at));
  for (const text of [conflicted, ...cuts, whole]) {
    s.project.write(SPEC, text);
    expect(await s.titles(), text).toEqual(before);
  }
  expect(await s.get('T002')).toMatchObject({ role: 'terminal' });
  expect(s.read()).toBe(whole);
});

test('worktrees and branches with other versions neither flap nor share ticks', async () => {
  const s = await tracking();
  const tree = addWorktree(s.project, 'other');
  tree.write(SPEC, `${LOGIN.replace('session cookie', 'session cookie flags')}- [ ] T004 [P] Rate limit attempts\n`);
  const there = await tree.serve();
  expect(await there.advance('T004', 'complete')).toMatchObject({ applied: true });
  expect([ticks(s.read()), ticks(s.read(tree.dir))]).toEqual([[], ['T004']]);
  const titles = await s.titles();
  expect(titles).toContain('Document the session cookie flags');

  s.project.git('switch', '--quiet', '-c', 'feature');
  await s.finish('T001');
  commit(s.project);
  s.project.git('switch', '--quiet', '-');
  expect(await s.titles()).toEqual(titles);
  expect(s.read()).toBe(LOGIN);
  for (const word of ['schema', 'table']) {
    s.edit(/\n$/, `\n- [ ] T00${word.length} [P] Draw ${word}\n`);
    await there.get('T001');
    expect((await s.get('T003')).title).toBe('Document the session cookie flags');
  }
  expect(await s.titles()).toHaveLength(titles.length + 2);
});

test('an archived OpenSpec change is followed', async () => {
  const s = await tracking(
    '## 1. Core\n- [ ] 1.1 Add tokens\n- [ ] 1.2 Expire them\n',
    'openspec/changes/auth/tasks.md',
  );
  const archived = path.join(s.project.dir, 'openspec/changes/archive/2026-01-02-auth');
  mkdirSync(path.dirname(archived));
  renameSync(path.dirname(s.file), archived);
  await s.finish('1.1');
  expect((await taskorch(s.project, ['doctor'])).stdout).toContain('2026-01-02-auth/tasks.md is tracked');
  renameSync(archived, path.dirname(s.file));
  expect(ticks(s.read())).toEqual(['1.1']);
  expect(await s.titles()).toHaveLength(4);
});

test.each([['ralph/login', 'ralph/billing'], []])(
  "the next feature's US-001 is a new item (%s)",
  async (...branches) => {
    const first = prd(branches[0], 'Log in', 'Reset a password');
    const s = await tracking(first, 'prd.json');
    const old = (await s.get('US-001')).id;
    await s.finish('US-001');
    const ticked = first.replace('false', 'true');
    expect(s.read()).toBe(ticked);

    const next = prd(branches[1], 'Send invoices', 'Take cards').replace('false', 'true');
    s.project.write('prd.json', next);
    expect(await s.get('US-001')).toMatchObject({ title: 'Send invoices', role: 'queue' });
    expect(await s.get(old)).toMatchObject({ title: 'Log in', role: 'terminal' });
    expect(s.read()).toBe(next);
    s.project.write('prd.json', ticked);
    expect(await s.titles()).toHaveLength(6);
  },
);

test('a plan that was imported before keeps its items, and an export carries the tracking', async () => {
  const project = scratchProject({ config: '', files: { [SPEC]: tick(LOGIN, 'T001') } });
  await taskorchInTerminal(project, ['import', SPEC]);
  const renumbered = tick(LOGIN, 'T001').replace('T001', 'T009').replace('T002', 'T001');
  project.write(SPEC, renumbered);
  const report = JSON.parse((await taskorch(project, ['import', SPEC, '--track', '--json'])).stdout);
  expect(report).toMatchObject({ created: 0 });
  const exported = (await taskorch(project, ['export'])).stdout;

  const copy = scratchProject({ config: '', files: { [SPEC]: renumbered, 'all.jsonl': exported } });
  expect((await taskorch(copy, ['import', 'all.jsonl'])).code).toBe(0);
  expect((await taskorch(copy, ['export'])).stdout).toBe(exported);
  const s = await connect(copy);
  expect(await s.get('T009')).toMatchObject({ title: 'Create the user model', role: 'terminal' });
  expect(await s.error('query_items', { operation: 'get', itemId: 'T002' })).toBeDefined();
  expect(await s.advance('T001', 'complete')).toMatchObject({ applied: true });
  expect(copy.git('diff', '--unified=0', SPEC)).toMatch(/^\+- \[x\] T001 \[P\] Add the login endpoint$/im);
});
