import { chmodSync, existsSync, lstatSync, readFileSync, renameSync, statSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { taskorchInTerminal } from '../support/cli.ts';
import { connect, serve } from '../support/server.ts';

const CONFIG = `checks:
  test: npm test
flows:
  careful: { tags: [risky], checks: [test] }
work_item_schemas:
  job:
    lifecycle: manual
    notes:
      - { key: plan, role: queue, required: true, minLength: 5 }
`;
const TOOL = 'manage_schemas';
const fileOf = (project) => `${project.dir}/.taskorchestrator/config.yaml`;
const edit = (change) => ({ operation: 'edit', name: 'job', ...change });

test('a write starts the file, holds at once, and a rename carries notes', async () => {
  const s = await serve();
  const create = {
    operation: 'create',
    name: 'job',
    definition: { notes: [{ key: 'plan', role: 'queue', required: true }] },
  };
  expect(await s.call(TOOL, { ...create, dryRun: true })).toMatchObject({
    applied: false,
    diff: expect.stringContaining('+  job:'),
  });
  expect(existsSync(fileOf(s.project))).toBe(false);
  await s.call(TOOL, create);
  const id = await s.create({ type: 'job' });
  expect((await s.advance(id, 'start')).missingNotes[0].key).toBe('plan');
  await s.note(id, 'plan', 'Do it well');
  expect((await s.call(TOOL, edit({ renameNotes: [{ from: 'plan', to: 'idea' }] }))).affected).toEqual({
    items: 1,
    notes: 1,
  });
  expect((await s.advance(id, 'complete')).applied).toBe(true);
  expect((await s.history(id)).map(({ kind }) => kind)).toContain('note-renamed');
  expect((await s.call(TOOL, edit({ set: { approval: 'finish' } }))).warnings[0]).toContain('1 done item');
  expect(await s.call(TOOL, edit({ addNotes: [{ key: 'x', role: 'wrok' }] }))).toMatchObject({
    applied: false,
    problems: [{ severity: 'error' }],
  });
  expect((await s.error(TOOL, { operation: 'delete', name: 'jobs' })).message).toMatch(/"job".*create/);
  await s.call(TOOL, { operation: 'create', name: 'feature', preset: 'team' });
  expect(readFileSync(fileOf(s.project), 'utf8')).toContain('  reviewed:');
  expect((await s.call(TOOL, { operation: 'delete', name: 'job' })).orphans).toEqual({ items: 1, notes: 1 });
});

test('taking a gate from an unfinished item needs a person', async () => {
  const s = await serve(CONFIG);
  const id = await s.create({ type: 'job', tags: 'risky' });
  const weaken = edit({ updateNotes: [{ key: 'plan', minLength: 4 }] });
  for (const change of [
    edit({ removeNotes: ['plan'] }),
    edit({ renameNotes: [{ from: 'plan', to: 'p' }], updateNotes: [{ key: 'p', required: false }] }),
    edit({ set: { lifecycle: null } }),
    edit({ kind: 'flow', name: 'careful', set: { tags: ['other'] } }),
    edit({ kind: 'check', name: 'test', set: { run: 'true' } }),
    { operation: 'delete', name: 'job' },
    weaken,
  ]) {
    expect((await s.error(TOOL, change)).message).toContain('would lose a gate');
  }
  expect(readFileSync(fileOf(s.project), 'utf8')).toBe(CONFIG);
  expect((await taskorchInTerminal(s.project, ['override', id, '--reason', 'Too strict'], ['y'])).code).toBe(0);
  expect((await s.call(TOOL, weaken)).applied).toBe(true);
  await s.advance(id, 'cancel');
  expect((await s.error(TOOL, edit({ removeNotes: ['plan'] }))).message).toContain('(cancelled)');
});

test('two servers lose no write, and the link and mode stay', async () => {
  const s = await serve(CONFIG);
  const [file, real] = [fileOf(s.project), `${s.project.dir}/real.yaml`];
  renameSync(file, real);
  symlinkSync(real, file);
  chmodSync(real, 0o640);
  const other = await connect(s.project);
  const keys = ['k1', 'k2', 'k3', 'k4'];
  await Promise.all(
    keys.map((key, at) => (at % 2 ? s : other).call(TOOL, edit({ addNotes: [{ key, role: 'work' }] }))),
  );
  for (const key of keys) expect(readFileSync(real, 'utf8')).toContain(key);
  expect([lstatSync(file).isSymbolicLink(), statSync(real).mode & 0o777]).toEqual([true, 0o640]);
});

test('neither a rename nor a new rule gets round a gate of another trait', async () => {
  const s = await serve(`work_item_schemas:
  job: { default_traits: [loose, firm], notes: [{ key: log, role: work }] }
traits:
  loose: [{ key: log, role: work }]
  firm: [{ key: verdict, role: review, required: true, independent: true }]
`);
  const id = await s.create({ type: 'job' });
  const rename = edit({ kind: 'trait', name: 'loose', renameNotes: [{ from: 'log', to: 'verdict' }] });
  expect((await s.error(TOOL, rename)).message).toContain('Choose another key');
  await s.note(id, 'log', 'I did it', { actor: { id: 'worker', kind: 'subagent' } });
  const excuse = edit({ updateNotes: [{ key: 'log', independent: true }] });
  expect((await s.error(TOOL, excuse)).message).toContain('independence from the author of log');
});
