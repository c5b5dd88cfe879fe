import { rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { COUNT, runs } from '../support/gated-check.ts';
import { serve } from '../support/server.ts';
import { textIn, tick, track } from '../support/tracked-plan.ts';
import { addWorktree, commit } from '../support/worktrees.ts';

const CONFIG = `
checks:
  test: '${COUNT}; test ! -e broken || { echo the total is wrong; exit 1; }'
  whole: test ! -e "$HOME/unfit"
work_item_schemas:
  default: { checks: [test] }
traits:
  noted: { notes: [{ key: outcome, role: work, required: true }] }
  reviewed: { notes: [{ key: verdict, role: review, required: true, independent: true }] }
  whole: { checks: [whole] }
  signed: { approval: finish }
`;
const FILE = 'specs/001-shop/tasks.md';
const PLAN = `# Tasks: Shop

## Phase 1: Setup

- [ ] T001 [P] Totals (depends on T002)
- [ ] T002 [P] Prices

## Phase 2: Polish

- [ ] T003 [P] Receipt
- [ ] T004 [P] Refund
`;
const SHELL = { tool_name: 'Bash', tool_input: { command: 'sh tick.sh' } };
const editOf = (place, file = FILE) => ({ tool_name: 'Edit', tool_input: { file_path: path.join(place.dir, file) } });

async function shop(config = CONFIG, files = {}) {
  const s = await serve(config, { files: { [FILE]: PLAN, ...files } });
  const { project } = s;
  async function hook(name, fields, env: object = { TASKORCH_TRUST: '1' }) {
    const stdin = JSON.stringify({ session_id: 's1', cwd: project.dir, ...fields });
    const { code, stdout, stderr } = await taskorch(project, ['hook', name], { stdin, env });
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    return stdout ? JSON.parse(stdout) : undefined;
  }
  const idOf = await track(project, s, FILE);
  const after = (fields, name = 'plan-edit') =>
    hook(name, { hook_event_name: 'PostToolUse', tool_response: {}, ...fields });
  return {
    ...s,
    idOf,
    hook,
    after,
    roleOf: async (title) => (await s.get(await idOf(title))).role,
    ticks(...ids) {
      tick(project, FILE, ...ids);
      return after(editOf(project));
    },
    stop: (message, fields = {}) =>
      hook('stop-gate', { hook_event_name: 'Stop', last_assistant_message: message, ...fields }),
    filesOf: async (title) =>
      (await taskorch(project, ['diff', await idOf(title), '--files'])).stdout.match(/\w+\.js/g),
    remove: (file) => rmSync(path.join(project.dir, file)),
  };
}

test('a tick is said to have passed gates only if a check verified it', async () => {
  const told = async (config) => JSON.stringify(await (await shop(config)).ticks('T002'));
  expect(await told('')).toContain('Done, but no check verified it: ');
  expect(await told(CONFIG)).toContain('Through the gates and done: ');
});

test('a tick over a failing check is answered at once and only once, and the stop after the fix finishes it', async () => {
  const s = await shop();
  const id = await s.idOf('Prices');
  s.project.write('broken', '');
  expect(await s.ticks('T002')).toEqual({
    decision: 'block',
    reason: expect.stringMatching(
      new RegExp(`^Ticked, not verified.*${id}.*leave the box ticked.*the total is wrong`, 's'),
    ),
  });
  expect(await s.after(SHELL)).toBeUndefined();
  s.project.write(FILE, `${textIn(s.project, FILE)}\n`);
  expect(await s.after(editOf(s.project))).toBeUndefined();
  expect(runs(s.project)).toBe(1);
  expect((await s.hook('session-start', { session_id: 's2' })).hookSpecificOutput.additionalContext).toMatch(
    /ticked, not verified/i,
  );

  expect(await s.stop('Done.', { session_id: 's2' })).toBeUndefined();
  expect(await s.stop('Done.')).toMatchObject({
    decision: 'block',
    systemMessage: expect.stringContaining('is ticked, not verified: test failed'),
  });
  s.remove('broken');
  s.project.write('prices.js', 'code');
  expect(await s.stop('Shall I go on?', { stop_hook_active: true })).toEqual({
    systemMessage: expect.stringContaining('is done: test passed'),
  });
  const moves = (await s.history(id)).filter(({ kind }) => kind === 'moved');
  expect(moves.map(({ actor }) => actor.id)).toEqual(['session-s1', 'session-s1']);
});

test('boxes ticked by one shell command go blockers first, close their phases and share one run', async () => {
  const s = await shop();
  s.project.write('shop.js', 'code');
  tick(s.project, FILE, 'T001', 'T002', 'T003', 'T004');
  s.project.write(FILE, `${textIn(s.project, FILE)}- [x] T005 [P] Invoice\n`);
  expect(await s.after(editOf(s.project, 'shop.js')), "another file's edit takes up no tick").toBeUndefined();
  // A call that reads the plan first must not hide the ticks from the hook.
  await s.idOf('Invoice');
  const answer = await s.after({ ...SHELL, hook_event_name: 'PostToolUseFailure' });
  expect(answer).toEqual({
    hookSpecificOutput: { hookEventName: 'PostToolUseFailure', additionalContext: expect.stringContaining('Invoice') },
  });
  expect(await s.roleOf('Shop')).toBe('terminal');
  expect(runs(s.project)).toBe(1);
  expect((await taskorch(s.project, ['diff', await s.idOf('Totals'), '--files'])).stdout).toContain('shop.js');
});

test('each tick gets the work since the one before, committed or not, and may undo some of that', async () => {
  const s = await shop();
  s.project.write('prices.js', 'prices');
  s.project.write('draft.js', 'draft');
  await s.ticks('T002');
  s.remove('draft.js');
  commit(s.project, { 'totals.js': 'totals' });
  await s.ticks('T001');
  expect(await s.filesOf('Totals')).toEqual(['draft.js', 'totals.js']);
  expect(await s.roleOf('Setup')).toBe('terminal');
});

test("a tick writes no note, is no review, and leaves another agent's item alone", async () => {
  const s = await shop();
  await s.ticks('T001', 'T002');
  const [receipt, refund] = [await s.idOf('Receipt'), await s.idOf('Refund')];
  await s.update(receipt, { traits: 'noted,reviewed' });
  await s.call('claim_item', { claims: [{ itemId: refund }], origin: { session: 's2' } });
  const answer = await s.ticks('T003', 'T004');
  expect(answer.reason).toContain('outcome');
  expect(answer.hookSpecificOutput.additionalContext).toMatch(new RegExp(`${refund}.*another agent`));
  await s.note(receipt, 'outcome', 'The receipt prints.', { origin: { session: 's1' } });
  expect((await s.stop('Done.')).systemMessage).not.toContain(refund);
  expect([await s.roleOf('Receipt'), await s.roleOf('Refund')]).toEqual(['review', 'queue']);
  await s.advance(receipt, 'rework', { summary: 'It prints no date.', origin: { session: 's1', agent: 'reviewer' } });
  await s.stop('Done.');
  expect(await s.roleOf('Receipt'), 'what was sent back is not handed in unchanged').toBe('work');
  s.project.write('date.js', 'code');
  await s.stop('Done.');
  expect(await s.roleOf('Receipt')).toBe('review');
});

test('a stop names a tick that waits, and closes a phase whose own check has been mended', async () => {
  const s = await shop();
  await s.update(await s.idOf('Setup'), { traits: 'whole' });
  s.project.write('../home/unfit', '');
  expect((await s.ticks('T001', 'T002', 'T003')).reason).toMatch(/Receipt.*"whole" failed/s);
  expect((await s.stop('Done.')).reason).toMatch(/Receipt.*ticked, not/);
  s.remove('../home/unfit');
  await s.stop('I removed the file.');
  expect([await s.roleOf('Setup'), await s.roleOf('Receipt')]).toEqual(['terminal', 'terminal']);
});

test("a tick is judged in the worktree of its file, and a new worktree's ticks are nobody's", async () => {
  const s = await shop();
  tick(s.project, FILE, 'T002');
  commit(s.project);
  const tree = addWorktree(s.project, 'work');
  tree.write('broken', '');
  const agent = { agent_id: 'a1', agent_type: 'implementer' };
  expect(await s.after({ ...SHELL, ...agent, cwd: tree.dir })).toBeUndefined();
  expect((await s.after({ ...editOf(tree), ...agent })).reason).toContain('the total is wrong');
  rmSync(path.join(tree.dir, 'broken'));
  await s.hook('subagent', { hook_event_name: 'SubagentStop', ...agent });
  expect(await s.roleOf('Prices')).toBe('terminal');
});

test.each([
  ['codex', { tool_name: 'apply_patch', tool_input: { command: `*** Add File: a\n*** Update File: ${FILE}\n` } }],
  ['gemini', { tool_name: 'replace', tool_input: { file_path: FILE } }],
  ['opencode', { tool_name: 'edit', tool_input: { filePath: FILE } }],
])("in %s the answer is added to the edit's result", async (host, call) => {
  const s = await shop();
  s.project.write('broken', '');
  tick(s.project, FILE, 'T002');
  const answer = await s.after(call, `${host}:plan-edit`);
  expect(answer.context ?? answer.hookSpecificOutput.additionalContext).toContain('the total is wrong');
});

test('turned off, it leaves a tick as a claim', async () => {
  const s = await shop(`${CONFIG}hooks: { plan_edit: false }`);
  expect(await s.ticks('T002')).toBeUndefined();
  expect(await s.stop('Done.')).toBeUndefined();
  expect(await s.roleOf('Prices')).toBe('queue');
});

test('a first task that deletes a test and commits before its tick is not done', async () => {
  const s = await shop(CONFIG.replace(/ {2}test: .*/, '  test: { run: "true", tests: auto }'), {
    'test/total.test.js': "test('total', () => { expect(total()).toBe(3); });\n",
  });
  s.remove('test/total.test.js');
  commit(s.project);
  expect((await s.ticks('T002')).reason).toContain('total.test.js');
  expect(await s.roleOf('Prices')).not.toBe('terminal');
});

test("a tick gets its own commits on any branch, and neither merged ones nor another item's", async () => {
  const s = await shop();
  const tree = addWorktree(s.project, 'theirs');
  commit(tree, { 'theirs.js': 'theirs' });
  commit(s.project, { 'prices.js': 'prices' });
  s.project.git('merge', '--quiet', '--no-edit', 'theirs');
  const { items } = await s.call('manage_items', { operation: 'create', items: [{ title: 'Aside' }] });
  await s.advance(items[0].id, 'start');
  commit(s.project, { 'aside.js': 'aside' });
  await s.advance(items[0].id, 'complete');
  await s.ticks('T002');
  expect(await s.filesOf('Prices')).toEqual(['prices.js']);
  s.project.git('checkout', '--quiet', '-b', 'totals');
  commit(s.project, { 'totals.js': 'totals' });
  await s.ticks('T001');
  expect(await s.filesOf('Totals')).toEqual(['totals.js']);
});

test.each(['--ff-only', '--no-ff'])('a tick that a merge %s brings is judged with its work', async (how) => {
  const s = await shop();
  const other = addWorktree(s.project, 'other');
  commit(other, { 'other.js': 'other' });
  s.project.git('merge', '--quiet', 'other');
  const tree = addWorktree(s.project, 'work');
  commit(tree, { 'prices.js': 'prices' });
  tick(tree, FILE, 'T002');
  commit(tree);
  s.project.git('merge', '--quiet', '--no-edit', how, 'work');
  s.project.write('own.js', 'own');
  await s.after(SHELL);
  expect(await s.filesOf('Prices')).toEqual(['own.js', 'prices.js']);
});

test('a tick waits for its approval, and is not handed in again as it was rejected', async () => {
  const s = await shop();
  const person = (args, answers?) => taskorchInTerminal(s.project, args, answers, { env: { TASKORCH_TRUST: '1' } });
  await s.update('T002', { traits: 'signed' });
  s.project.write('prices.js', 'draft');
  expect((await s.ticks('T002')).reason).toContain('A person must approve');
  await person(['reject', 'T002', '--reason', 'No cents']);
  expect((await s.stop('Done.')).reason).toContain('No cents');
  s.project.write('prices.js', 'cents');
  await s.stop('Done.');
  expect(await s.roleOf('Prices')).toBe('work');
  expect((await person(['approve', 'T002'], ['y'])).code).toBe(0);
  await s.stop('Done.');
  expect(await s.roleOf('Prices')).toBe('terminal');
});

test("a lead's tick after merging a subagent's branch is judged with that work, but not with a remote's", async () => {
  const s = await shop();
  const [work, remote] = ['work', 'remote'].map((branch) => addWorktree(s.project, branch));
  commit(work, { 'prices.js': 'prices' });
  s.project.git('update-ref', 'refs/remotes/origin/main', commit(remote, { 'theirs.js': 'theirs' }));
  for (const branch of ['origin/main', 'work']) s.project.git('merge', '--quiet', '--no-edit', branch);
  await s.ticks('T002');
  expect(await s.filesOf('Prices')).toEqual(['prices.js']);
});
