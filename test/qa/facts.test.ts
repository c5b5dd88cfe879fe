import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { staleEvidence } from '../../plugin/features/qa/execution/evidence.ts';
import { TEXT_RULES } from '../../plugin/features/qa/text-rules.ts';
import { codeWith, DONE, REASON, shop, TEST, testOf } from '../changed-tests/shop.ts';
import { taskorchInTerminal } from '../support/cli.ts';
import { serve } from '../support/server.ts';
import { addWorktree, commit } from '../support/worktrees.ts';

const CONFIG = `work_item_schemas:
  tested: { checks: [test] }
  shaky: { checks: [shaky] }
checks:
  test: test ! -f broken
  shaky: { run: "test -f ../ran || ! touch ../ran", retries: 1 }
`;

const review = (s, itemId, page = {}) => s.call('review_work', { operation: 'execution', itemId, ...page });
const seen = async (s, id) => (await review(s, id)).findings.map((one) => `${one.severity} ${one.rule}: ${one.found}`);

async function begun(s, fields) {
  const id = await s.create(fields);
  expect(await s.advance(id, 'start')).toMatchObject({ applied: true });
  return id;
}

/** Commits first, so that the work is in the default branch. */
async function finish(s, id, files = {}) {
  commit(s.project, { [`${id}.txt`]: 'work', ...files });
  expect(await s.advance(id, 'complete')).toMatchObject(DONE);
}

test('failed, flaky and waived checks, and reopened items', async () => {
  const s = await serve(CONFIG);
  const id = await begun(s, { type: 'tested' });
  commit(s.project, { broken: '' });
  await s.advance(id, 'complete');
  expect(await seen(s, id)).toEqual(['WARN failed-check: test failed on its last run']);
  s.project.git('rm', '--quiet', 'broken');
  await finish(s, id);
  expect(await seen(s, id)).toEqual(['INFO failed-check: test failed 1 time before it passed']);
  await s.advance(id, 'reopen', { summary: 'Totals are off' });
  expect(await seen(s, id)).toContain('WARN reopened: Reopened 1 time after it was done: Totals are off');

  const revived = await s.create();
  for (const trigger of ['cancel', 'reopen']) await s.advance(revived, trigger);
  expect(await seen(s, revived)).toEqual([]);

  const shaky = await begun(s, { type: 'shaky' });
  await finish(s, shaky);
  expect(await seen(s, shaky)).toEqual(['WARN flaky-check: shaky failed and passed on the same files']);

  const excused = await begun(s, { type: 'tested' });
  commit(s.project, { broken: '' });
  await s.advance(excused, 'complete');
  await taskorchInTerminal(s.project, ['waive', excused, 'test', '--reason', 'Red on main too'], ['y']);
  expect(await s.advance(excused, 'complete')).toMatchObject(DONE);
  expect(await seen(s, excused)).toEqual([
    expect.stringMatching(/^ALERT waived: test was waived by .+: Red on main too$/),
    'WARN failed-check: test failed on its last run, and the item is done',
  ]);
});

test('changed tests are told with their answer, and also once they are taken back', async () => {
  const s = await shop();
  const id = await s.begin();
  s.triple();
  await s.finish(id);
  expect(await seen(s, id)).toEqual([expect.stringContaining(`WARN changed-tests: ${TEST}`)]);
  commit(s.project, { 'price.mjs': codeWith(2), [TEST]: testOf(2) });
  await finish(s, id);
  expect(await seen(s, id)).toEqual([expect.stringMatching(/^INFO changed-tests: Earlier.*price\.test/)]);

  const explained = await s.begin();
  s.triple();
  await s.note(explained, 'test-changes', REASON);
  await finish(s, explained);
  expect(await seen(s, explained)).toEqual([expect.stringMatching(/^WARN changed-tests: .*\(explained\)$/)]);
});

test('a test-first task is not verified until its parent passes', async () => {
  const s = await serve(CONFIG);
  const parentId = await s.create({ tags: 'test-first' });
  const green = await s.create({ parentId, type: 'tested' });
  const red = await begun(s, { parentId, type: 'tested' });
  await finish(s, red);
  expect((await review(s, parentId)).findings).toMatchObject([{ rule: 'not-verified', itemId: red }]);
  await s.advance(green, 'start');
  await finish(s, green);
  if ((await s.get(parentId)).role !== 'terminal') await s.advance(parentId, 'complete');
  expect(await seen(s, parentId)).toEqual([]);
});

test('a tag that spared a check, by the config at the finish', async () => {
  const s = await serve(CONFIG);
  const early = await begun(s, { tags: 'prototype' });
  await finish(s, early);
  s.project.setConfig(`${CONFIG}flows:\n  default_flow: { checks: [test] }\n`);
  const spared = await begun(s, { tags: 'Prototype' });
  await finish(s, spared);
  const tested = await begun(s, { tags: 'spike', type: 'tested' });
  await finish(s, tested);
  expect(await seen(s, early)).toEqual([]);
  expect(await seen(s, tested)).toEqual([]);
  s.project.setConfig(CONFIG);
  expect(await seen(s, spared)).toEqual(['WARN spared-check: Tagged Prototype, which spared it test']);
});

test('unlanded work, and facts before hints on every page', async () => {
  const s = await serve(CONFIG);
  const parentId = await s.create({ type: 'tested' });
  const notes = [
    { itemId: parentId, key: 'request', role: 'queue', body: '- Email the weekly digest\n- Print all the labels' },
  ];
  await s.call('manage_notes', { operation: 'upsert', notes });
  const [id] = [await s.create({ parentId, type: 'tested' }), await s.create({ parentId })];
  const tree = addWorktree(s.project, 'form');
  await s.advance(id, 'start', { workdir: tree.dir });
  commit(tree, { 'form.txt': 'A form' });
  expect(await s.advance(id, 'complete', { workdir: tree.dir })).toMatchObject(DONE);
  expect(await seen(s, id)).toEqual(['INFO unmerged: Done, but on branch form']);

  const pages = await Promise.all([0, 1, 2].map((offset) => review(s, parentId, { offset, limit: 1 })));
  const hint = { rule: 'lost-requirement', severity: 'INFO', hint: true };
  expect(pages.flatMap(({ findings }) => findings)).toMatchObject([
    { rule: 'unlanded', severity: 'WARN', itemId: id, found: expect.stringContaining('form, which is not merged') },
    hint,
    hint,
  ]);
  expect(pages[0].findings[0]).not.toHaveProperty('hint');
  expect(pages[0].findings[0].fix).toContain('merge form');
  s.project.git('merge', '--quiet', 'form');
  expect((await review(s, parentId)).findings).toMatchObject([hint, hint]);
});

test('a parent that finished after the landed gate was turned off', async () => {
  const s = await serve(CONFIG);
  const parentId = await begun(s, { type: 'tested' });
  const id = await begun(s, { parentId });
  s.project.setConfig(`${CONFIG}landing: off\n`);
  await finish(s, id);
  if ((await s.get(parentId)).role !== 'terminal') await s.advance(parentId, 'complete');
  expect(await seen(s, parentId)).toEqual(['ALERT gate-dropped: Finished after the config lost landing']);
});

test('a check that was run by name goes stale', async () => {
  const s = await serve(CONFIG);
  const id = await begun(s, { type: 'shaky' });
  await s.call('run_checks', { itemId: id, names: 'test' });
  await finish(s, id);
  expect(await seen(s, id)).toContain('WARN stale-evidence: test passed before the files last changed');
});

const pass = (name, fingerprint = undefined) => ({ kind: 'check', detail: { name, status: 'passed', fingerprint } });
const REWORK = { kind: 'moved', detail: { from: 'review', to: 'work', trigger: 'rework' } };

test.each([
  ['a later check rewrote the files', [pass('test', 'a'), pass('format', 'a')], 'b', ['test', 'format'], 'test'],
  ['it ran again on them', [pass('test', 'a'), pass('test', 'b'), pass('format', 'b')], 'b', ['test', 'format'], ''],
  ['outside git, it passed only before a rework', [pass('test'), REWORK], undefined, undefined, 'test'],
  ['outside git, it passed after the rework', [REWORK, pass('test')], undefined, undefined, ''],
])('stale evidence in history that has no snapshots: %s', (_, before, fingerprint, checks, stale) => {
  const end = { kind: 'moved', detail: { from: 'work', to: 'terminal', trigger: 'complete', fingerprint, checks } };
  const entries = [...before, end].map((entry, at) => ({ ...entry, n: at + 1 }));
  const found = staleEvidence({ entries, finish: entries.at(-1) });
  expect(found.map((one) => one.found.split(' passed')[0]).join()).toBe(stale);
});

test('a text rule counts only if its published figures allow it', () => {
  const page = readFileSync(new URL('../../docs/reviews/false-alarms.md', import.meta.url), 'utf8');
  const rows = [...page.matchAll(/^\| `([a-z-]+)` \| (\d+) \| (\d+) \| (counts|hint)/gm)];
  expect(new Map(rows.map(([, rule, , , status]) => [rule, status]))).toEqual(TEXT_RULES);
  for (const [, rule, judged, wrong, status] of rows)
    expect(status, rule).toBe(Number(judged) >= 10 && wrong * 10 <= Number(judged) ? 'counts' : 'hint');
});
