import { execFileSync } from 'node:child_process';
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { findSource, recognise } from '../../plugin/features/transfer/import/detect.ts';
import { plansIn } from '../../plugin/features/transfer/import/find-plans.ts';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { CHECKLIST, KIRO, OPENSPEC, PLANS, prd, RALPH, SPEC_KIT, SUPERPOWERS } from '../support/sample-plans.ts';
import { scratchProject } from '../support/scratch.ts';
import { serve } from '../support/server.ts';

const GATED = 'checks: { test: test ! -f red || test -f green }\nflows: { default_flow: { checks: [test] } }';
const SPEC = `# Login
### User Story 1 - Sign in (Priority: P1)
A visitor gives a password.
### User Story 2 - Sign out
A member leaves.
## Requirements
- **FR-001**: Sessions end
- **FR-002**: Fields have labels
`;
const REQUIREMENTS = `### Requirement 1
**User Story:** As a buyer, I see a total.
1. WHEN a line is added THEN it shows
2. WHEN lines change THEN the sum follows
### Requirement 2
2. WHEN I pay THEN I get a receipt
`;

async function imported(files, ...paths) {
  const s = await serve(GATED, { files });
  const bring = async (file, options = {}) => {
    const { code, stdout, stderr } = await taskorchInTerminal(s.project, ['import', file, '--json'], [], options);
    expect(code, stderr).toBe(0);
    return JSON.parse(stdout);
  };
  for (const file of paths) await bring(file);
  const finish = async (...ids) => {
    for (const id of ids) {
      const result = await s.advance(id, 'complete', { summary: 'Done' });
      expect(result.applied, `${id}: ${result.error}`).toBe(true);
    }
  };
  const brief = async (itemId, call = s.call) =>
    Object.fromEntries(
      (await call('get_context', { itemId, brief: true })).brief.map((part) => [part.source, part.text]),
    );
  return { ...s, bring, finish, brief };
}

test('every format imports once, and its file stays as it was', async () => {
  const s = await imported(PLANS);
  for (const [file, text] of Object.entries(PLANS)) {
    const { created, warnings } = await s.bring(file);
    expect(warnings).toEqual([]);
    expect(await s.bring(file)).toMatchObject({ created: 0, updated: 0, unchanged: created, dependencies: 0 });
    expect(readFileSync(path.join(s.project.dir, file), 'utf8')).toBe(text);
  }
  expect(await s.get('T001')).toMatchObject({ role: 'terminal', imported: expect.anything() });
}, 60_000);

test('a test-first plan can be worked to its end, and not while its tests fail', async () => {
  const s = await imported({ [SPEC_KIT]: PLANS[SPEC_KIT] }, SPEC_KIT);
  expect(await s.advance('T004', 'start')).toMatchObject({ applied: false });
  await s.finish('T003', 'T002', 'Phase 1');
  s.project.write('red', '');
  await s.finish('T004', 'T005');
  expect(await s.advance('Phase 2', 'complete', { summary: 'Done' })).toMatchObject({
    applied: false,
    error: expect.stringMatching(/check.* test/i),
  });
  s.project.write('green', '');
  await s.finish('Phase 2', 'T006', 'T007-DOC');
  expect((await s.get('001-login')).role).toBe('terminal');
});

test('work goes on past an optional task, and cancelling it lets the plan close', async () => {
  const s = await imported({ [KIRO]: PLANS[KIRO], '.kiro/specs/cart/requirements.md': REQUIREMENTS }, KIRO);
  expect((await s.brief('1.2')).spec).toBe(
    '### Requirement 1\n**User Story:** As a buyer, I see a total.\n2. WHEN lines change THEN the sum follows',
  );
  await s.finish('1.2', '2.1', '2', '3');
  expect(await s.advance('1.3', 'cancel')).toMatchObject({ applied: true });
  await s.finish('1');
  expect((await s.get('cart')).role).toBe('terminal');
});

test('an id of two plans means the open task, or else must be qualified', async () => {
  const second = 'specs/002-signup/tasks.md';
  const s = await imported({ [SPEC_KIT]: PLANS[SPEC_KIT], [second]: PLANS[SPEC_KIT] }, SPEC_KIT, second);
  const { message } = await s.error('query_items', { operation: 'get', itemId: 'T002' });
  expect(message).toMatch(/001-login\/T002 .*002-signup\/T002 /);
  await s.finish('001-login/T002');
  expect((await s.get('t002')).id).toBe((await s.get('002-signup/T002')).id);
  expect((await taskorch(s.project, ['log', '002-signup/T002'])).stdout).toContain('mported');
});

test("the next feature's prd.json overwrites nothing, with a new branch or the same", async () => {
  const s = await imported({ [RALPH]: PLANS[RALPH] }, RALPH);
  for (const branch of ['ralph/search', 'ralph/wishlist']) {
    s.project.write(RALPH, prd(branch, ['Index', 'Query']));
    expect(await s.bring(RALPH)).toMatchObject({ created: 3, updated: 0 });
    expect(await s.bring(RALPH)).toMatchObject({ created: 0, updated: 0 });
  }
});

test('an archived OpenSpec change is the same plan, and its proposal still reaches a brief', async () => {
  const s = await imported(
    { [OPENSPEC]: PLANS[OPENSPEC], 'openspec/changes/add-export/proposal.md': 'For audits.' },
    OPENSPEC,
  );
  const archived = 'openspec/changes/archive/2026-03-04-add-export';
  s.project.write('openspec/changes/archive/.keep', '');
  renameSync(path.join(s.project.dir, path.dirname(OPENSPEC)), path.join(s.project.dir, archived));
  expect((await s.brief('2.1')).spec).toBe('For audits.');
  expect(await s.bring(archived)).toMatchObject({ created: 0 });
});

test('a brief has the part of the spec that its task names, from the worktree of the task', async () => {
  const design = 'docs/superpowers/specs/2026-03-01-cache-design.md';
  const files = { ...PLANS, 'specs/001-login/spec.md': SPEC, [design]: 'Keep ten pages.' };
  const s = await imported(files, SPEC_KIT, SUPERPOWERS);
  expect((await s.brief('2')).spec).toBe('Keep ten pages.');
  expect(await s.brief('T005')).toMatchObject({
    task: expect.stringContaining('Keep the label above'),
    spec: '### User Story 1 - Sign in (Priority: P1)\nA visitor gives a password.\n- **FR-002**: Fields have labels',
  });
  const workdir = path.join(s.project.env.HOME, 'second');
  execFileSync('git', ['worktree', 'add', '-q', workdir], { cwd: s.project.dir, env: s.project.env });
  const spec = path.join(workdir, 'specs/001-login/spec.md');
  writeFileSync(spec, 'Changed here.');
  expect(await s.advance('T002', 'start', { workdir })).toMatchObject({ applied: true });
  expect(await s.brief('T002')).toMatchObject({ spec: 'Changed here.', 'spec files': spec });
  expect(await s.bring(SPEC_KIT, { cwd: workdir })).toMatchObject({ created: 0, updated: 0 });

  const outside = path.relative(s.project.dir, path.join(s.project.env.HOME, 'tasks.md'));
  writeFileSync(path.join(s.project.env.HOME, 'spec.md'), 'Not of this project.');
  const id = await s.create({ metadata: { source: { format: 'spec-kit', file: outside } } });
  expect(await s.brief(id)).not.toHaveProperty('spec');
});

test("with no path, a task tool comes first, then the branch's plan, then one with open tasks", () => {
  const done = PLANS[OPENSPEC].replaceAll('[ ]', '[x]');
  const files = { [CHECKLIST]: PLANS[CHECKLIST], [OPENSPEC]: done, 'openspec/changes/archive/old/tasks.md': done };
  const { dir, env, write } = scratchProject({ files });
  const chosen = () => path.relative(dir, findSource([dir]).path).replaceAll(path.sep, '/');
  expect(plansIn(dir)).toEqual([OPENSPEC, CHECKLIST]);
  expect(chosen()).toBe(CHECKLIST);
  write(SPEC_KIT, PLANS[SPEC_KIT]);
  expect(chosen()).toBe(SPEC_KIT);
  write(RALPH, PLANS[RALPH]);
  expect(chosen).toThrow(/spec-kit, 6 of 7 open.*\n.*Ralph, 2 of 3 open/);
  execFileSync('git', ['checkout', '-qb', 'ralph/wishlist'], { cwd: dir, env });
  expect(chosen()).toBe(RALPH);
  expect(recognise(path.join(dir, 'specs')).format).toBe('spec-kit');
  expect(recognise(path.join(dir, 'openspec/changes')).format).toBe('openspec');
  write('.taskmaster/tasks/tasks.json', '{"tasks": []}');
  expect(findSource([dir]).format).toBe('task-master');
});

test('a prd.json that is cut off is refused with its line', async () => {
  const project = scratchProject({ files: { [RALPH]: PLANS[RALPH].slice(0, -9) } });
  expect((await taskorch(project, ['import'])).stderr).toMatch(/prd\.json:\d+: the JSON is cut off/);
});
