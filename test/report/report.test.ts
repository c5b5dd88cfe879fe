import { rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { pilot } from '../autopilot/pilot.ts';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { yes } from '../support/gated-project.ts';
import { serve } from '../support/server.ts';

const CONFIG = `work_item_schemas:
  tested: { checks: [test] }
  guarded: { checks: [unit] }
  broken: { checks: [leaky] }
  shaky: { checks: [flaky] }
  signed:
    approval: finish
    checks: [test]
    notes: [{ key: verdict, role: review, required: true }]
checks:
  test: "true"
  unit: { run: sh unit.test.sh, tests: ["*.test.sh"] }
  leaky: echo "token hunter2-hunter2-hunter2 refused in $PWD"; false
  flaky: test -f "$HOME/steady"
`;

async function start(options = {}) {
  const s = await serve(CONFIG, { files: { 'unit.test.sh': 'test -f README\n', README: 'Hello\n' }, ...options });
  const { project } = s;
  const print = async (...args) => {
    const { code, stdout, stderr } = await taskorch(project, ['report', ...args]);
    expect(code, stderr).toBe(0);
    return stdout;
  };
  const moves = async (id, ...triggers) => {
    for (const trigger of triggers) expect(await s.advance(id, trigger)).toMatchObject({ applied: true });
  };
  const commit = (message, files) => {
    for (const [file, text] of Object.entries(files)) project.write(file, text as string);
    project.git('add', '--all');
    project.git('commit', '--quiet', '--message', message);
    return project.git('rev-parse', 'HEAD');
  };
  return {
    ...s,
    print,
    moves,
    commit,
    report: async (...args) => JSON.parse(await print(...args, '--json')),
    /** Starts a task, commits a file for it, and finishes it. */
    async work(id, file, message = `Add ${file}\n\nTask-Id: ${id}`) {
      await moves(id, 'start');
      const made = commit(message, { [file]: `${file}\n` });
      await moves(id, 'complete');
      return made;
    },
  };
}

const kinds = ({ caveats }) => caveats.map(({ kind, title }) => (title ? `${kind}: ${title}` : kind));

test('verified work has its commits, checks, reviews and approvals, until the branch moves on', async () => {
  const s = await start({ elicit: yes });
  s.project.git('switch', '--quiet', '--create', 'login');
  const root = await s.create({ title: 'Login' });
  const form = await s.create({ title: 'Form', parentId: root, type: 'tested' });
  const lock = await s.create({ title: 'Lockout', parentId: root, type: 'signed' });
  const first = await s.work(form, 'form.js');
  await s.moves(lock, 'start');
  const second = s.commit(`Lock out\n\nTask-Id: ${lock}`, { 'lock.js': 'lock\n' });
  await s.moves(lock, 'start');
  await s.note(lock, 'verdict', 'Pass. Private remarks.', { actor: { id: 'reviewer', kind: 'subagent' } });
  await s.moves(lock, 'start');

  const report = await s.report(root);
  expect(report).toMatchObject({ complete: true, verified: true, branch: 'login', commit: second, caveats: [] });
  expect(report.items).toMatchObject([
    { id: form, commits: [first], checks: [{ name: 'test', commit: first }] },
    { id: lock, commits: [second], reviews: [{ by: 'reviewer', verdict: 'pass' }], approvals: [{ point: 'finish' }] },
    { id: root, isParent: true, status: 'done' },
  ]);
  const text = await s.print(root);
  expect(text).toContain('**2 of 2 tasks done and verified.**');
  expect(text).toContain(`| \`${form}\` Form | done | ${first.slice(0, 8)} | test on ${first.slice(0, 8)} |`);
  expect(text).not.toMatch(/Read first|Private/);

  s.commit('One more thing', { 'form.js': 'other\n' });
  s.project.git('switch', '--quiet', 'main');
  expect(await s.report(root)).toMatchObject({
    complete: true,
    verified: false,
    branch: 'login',
    caveats: [{ kind: 'changed-since', text: 'form.js' }],
  });
  s.project.git('branch', '--delete', '--force', 'login');
  expect(kinds(await s.report(root))).toEqual(['changed-since', 'unlanded: Form', 'unlanded: Lockout']);
});

test('all that weakens the claim comes first, and no reason gives away a path or an output', async () => {
  const s = await start();
  const root = await s.create({ title: 'Mixed' });
  const task = (title, type = 'tested') => s.create({ title, type, parentId: root });
  const [blocked, waived, shaky] = [
    await task('Stuck', 'broken'),
    await task('Excused', 'broken'),
    await task('Shaky', 'shaky'),
  ];
  const [plain, dropped, gone] = [await task('Plain', 'chore'), await task('Dropped'), await task('Gone')];
  const [edited, asking, later] = [
    await task('Edited', 'guarded'),
    await task('Asking', 'signed'),
    await task('Later'),
  ];
  await s.link(blocked, later);
  await s.moves(blocked, 'start');
  const { output } = (await s.advance(blocked, 'complete')).failedChecks[0];
  expect(output).toContain('hunter2');
  await s.advance(blocked, 'block', { summary: `No key in /home/ann/keys, so: ${output}` });
  await s.moves(waived, 'start');
  const waiver = await taskorchInTerminal(s.project, ['waive', waived, 'leaky', '--reason', 'Down today'], ['y']);
  expect(waiver.code, waiver.stderr).toBe(0);
  await s.moves(waived, 'complete');
  await s.moves(shaky, 'start');
  await s.advance(shaky, 'complete');
  s.project.write(path.join(s.project.env.HOME, 'steady'), '');
  await s.moves(shaky, 'complete');
  await s.work(plain, 'plain.txt');
  await s.advance(dropped, 'cancel', { summary: 'Not needed\nSecond line' });
  await s.call('manage_items', { operation: 'delete', itemIds: [gone] });
  await s.moves(edited, 'start');
  rmSync(path.join(s.project.dir, 'README'));
  s.commit('Drop the README', { 'unit.test.sh': 'true\n' });
  await s.advance(edited, 'complete');
  await s.note(edited, 'test-changes', 'The README is gone on purpose, so unit.test.sh no longer asks for it.');
  await s.moves(edited, 'complete');
  await s.moves(asking, 'start', 'start');
  await s.note(asking, 'verdict', 'Pass');
  await s.advance(asking, 'start');

  const report = await s.report(root);
  expect(report).toMatchObject({ complete: false, verified: false, progress: { done: 4, total: 7, cancelled: 1 } });
  expect(kinds(report)).toEqual(
    expect.arrayContaining([
      'changed-tests: Edited',
      'waived: Excused',
      'flaky-check: Shaky',
      'unchecked: Excused',
      'unchecked: Plain',
      'blocked: Stuck',
      'waiting: Asking',
      'open: Later',
      'cancelled: Dropped',
      'deleted: Gone',
    ]),
  );
  const text = await s.print(root);
  const [first] = text.split('## Tasks');
  for (const words of [
    'Not finished: 4 of 7',
    'unit.test.sh (explained)',
    'gone on purpose',
    'Down today',
    'Not needed',
  ])
    expect(first).toContain(words);
  expect(first).toContain('Stuck: No key in (local path)');
  for (const printed of [text, JSON.stringify(report)])
    expect(printed).not.toMatch(/hunter2|taskorch test-|Second line/);
});

test('work that is uncommitted, imported or only ticked is not verified', async () => {
  const s = await start();
  expect(await s.print()).toBe(
    `# All tasks\n\n**There are no tasks.** Branch main, at ${s.project.git('rev-parse', '--short=8', 'HEAD')}.\n`,
  );
  const id = await s.create({ title: 'Loose', type: 'tested' });
  await s.moves(id, 'start');
  s.project.write('loose.js', 'loose\n');
  await s.moves(id, 'complete');
  expect(kinds(await s.report(id))).toEqual(['uncommitted', 'unlanded: Loose']);
  expect(await s.print(id)).toMatch(/test on snapshot [0-9a-f]{8}/);
  s.commit('No trailer', {});
  expect(await s.report()).toMatchObject({ verified: true, title: 'All tasks' });

  s.project.write('plan.md', '# Plan\n\n- [x] Came done\n- [ ] Claimed\n');
  const imported = await taskorchInTerminal(s.project, ['import', 'plan.md', '--track'], ['y']);
  expect(imported.code, imported.stderr).toBe(0);
  s.project.write('plan.md', '# Plan\n\n- [x] Came done\n- [x] Claimed\n');
  expect(kinds(await s.report())).toEqual(expect.arrayContaining(['imported: Came done', 'ticked: Claimed']));
  expect(await taskorch(s.project, ['report', 'nothing-here'])).toMatchObject({ stdout: '', stderr: /nothing-here/ });
});

test('it needs no git', async () => {
  const s = await start({ git: false });
  const id = await s.create({ type: 'tested' });
  await s.moves(id, 'start', 'complete');
  expect(await s.report(id)).toMatchObject({ verified: true, items: [{ checks: [{ name: 'test' }] }] });
});

test("autopilot's last reply is the same report, and no other reply has it", async () => {
  const p = await pilot(['one']);
  expect(await p.do('start')).not.toHaveProperty('report');
  await p.redThenGreen('one');
  const { phase, report } = await p.do('commit');
  expect(phase).toBe('done');
  expect(report).toContain('1 of 1 task done and verified');
  expect(report).toContain(`| done | ${p.project.git('rev-parse', '--short=8', 'HEAD')} | test on`);
  expect((await taskorch(p.project, ['report', p.root])).stdout).toBe(`${report}\n`);
  expect(await p.do('status')).not.toHaveProperty('report');
});
