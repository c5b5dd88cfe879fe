import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openStore } from '../../plugin/work/call/workspace.ts';
import { setMarks } from '../../plugin/work/plans/set-marks.ts';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { serveHttp } from '../support/http.ts';
import { scratchFolder } from '../support/scratch.ts';
import { sql, storeOf } from '../support/store-file.ts';
import { CONFIG, LOGIN, plainTicks, SPEC, tick, tracking } from './plans.ts';

test("all of a task's steps are ticked, and a parent's box when it closes by cascade", async () => {
  const steps = '# Plan\n\n**Goal:** Ship\n\n### Task 1: Parse\n\n- [ ] **Step 1: Read**\n- [ ] **Step 2: Commit**\n';
  const s = await tracking(`${steps}\n### Task 2: Print\n\n- [ ] **Step 1: Read**\n`, 'docs/superpowers/plans/a.md');
  const { items } = await s.call('query_items', { operation: 'search' });
  await s.finish(items.find(({ title }) => title.includes('Parse')).id);
  expect(s.read().match(/\[.\]/g)).toEqual(['[x]', '[x]', '[ ]']);

  const kiro = await tracking('- [ ] 1. Core\n  - [ ] 1.1 Model\n- [ ] 2. Docs\n', '.kiro/specs/a/tasks.md');
  await kiro.advance('1.1', 'start');
  await kiro.finish('1.1');
  expect(kiro.read()).toBe('- [x] 1. Core\n  - [x] 1.1 Model\n- [ ] 2. Docs\n');
});

test('a task under a test-first parent is ticked only when that has passed', async () => {
  const s = await tracking(LOGIN, SPEC, CONFIG);
  const phase = (await s.get('T001')).parentId;
  await s.update(phase, { tags: 'test-first' });
  await s.finish('T001', 'T002');
  expect(s.read()).toBe(LOGIN);
  await s.finish('T003');
  await s.advance(phase, 'complete');
  expect(plainTicks(s.read())).toBe(tick(LOGIN, 'T001', 'T002', 'T003'));
});

test("a person's approval, in a terminal or over HTTP, ticks the box", async () => {
  const s = await tracking(LOGIN, SPEC, 'work_item_schemas: { signed: { approval: finish } }\n');
  await s.update('T001', { type: 'signed' });
  expect(await s.advance('T001', 'complete')).toMatchObject({ applied: false });
  await taskorchInTerminal(s.project, ['approve', 'T001'], ['y']);
  expect(plainTicks(s.read())).toBe(tick(LOGIN, 'T001'));

  await s.update('T002', { type: 'signed' });
  await s.advance('T002', 'complete');
  const http = await serveHttp(s.project);
  const [person, route] = [await http.token('person'), `/api/v1/items/${(await s.get('T002')).id}`];
  const { digest } = (await http.request('GET', `${route}/approval`, person)).body;
  await http.request('POST', `${route}/approve`, person, { digest });
  expect(plainTicks(s.read())).toBe(tick(LOGIN, 'T001', 'T002'));
});

test('one byte changes in a Shift JIS file behind a link, and its mode stays', async () => {
  // "表示を実装する": the second byte of its first character is a backslash.
  const title = Buffer.from('955c8ea682f08ec0919582b782e9', 'hex');
  const bytes = Buffer.concat(
    ['- [ ] T001 [P] ', title, title, '\r\n- [ ] T002 [P] ', title].map((part) => Buffer.from(part)),
  );
  const s = await tracking(bytes);
  expect((await s.get('T002')).title).toBe('表示を実装する');
  const real = path.join(s.project.dir, 'real.md');
  fs.renameSync(s.file, real);
  fs.symlinkSync(real, s.file);
  fs.chmodSync(real, 0o640);
  await s.finish('T002');
  expect(plainTicks(fs.readFileSync(real, 'latin1'))).toBe(tick(bytes.toString('latin1'), 'T002'));
  expect([fs.lstatSync(s.file).isSymbolicLink(), fs.statSync(real).mode & 0o777]).toEqual([true, 0o640]);

  const outside = path.join(scratchFolder(), 'tasks.md');
  fs.writeFileSync(outside, bytes);
  fs.rmSync(s.file);
  fs.symlinkSync(outside, s.file);
  await s.finish('T001');
  expect(fs.readFileSync(outside)).toEqual(bytes);
});

test('a tick that a read-only file, an old buffer or a crash has cost comes at the next call', async () => {
  const s = await tracking();
  fs.chmodSync(s.file, 0o444);
  await s.finish('T001');
  expect(s.read()).toBe(LOGIN);
  fs.chmodSync(s.file, 0o644);
  await s.get('T001');
  expect(plainTicks(s.read())).toBe(tick(LOGIN, 'T001'));

  const buffer = `${LOGIN}\nA note.\n`;
  s.project.write(SPEC, buffer);
  await s.get('T001');
  expect(plainTicks(s.read())).toBe(tick(buffer, 'T001'));

  // This process dies as it opens the file to tick it.
  const killer = path.join(scratchFolder(), 'die.cjs');
  fs.writeFileSync(
    killer,
    `const fs = require('node:fs'), open = fs.openSync;
     fs.openSync = (file, flags, mode) => (/tasks.md$/.test(file) && flags & 2 ? process.kill(process.pid, 9) : open(file, flags, mode));`,
  );
  const call = ['call', 'advance_item', '{"itemId":"T002","trigger":"complete"}'];
  expect((await taskorch(s.project, call, { env: { NODE_OPTIONS: `--require "${killer}"` } })).code).toBeNull();
  expect(plainTicks(s.read())).toBe(tick(buffer, 'T001'));
  expect(await s.get('T002')).toMatchObject({ role: 'terminal' });
  expect(plainTicks(s.read())).toBe(tick(buffer, 'T001', 'T002'));
  expect(await sql(storeOf(s.project), 'SELECT marks_due FROM tracked_plans')).toEqual([{ marks_due: 0 }]);
});

test('marks can be set in any folder, with no move', async () => {
  const [s, folder] = [await tracking(), scratchFolder()];
  fs.cpSync(path.join(s.project.dir, 'specs'), path.join(folder, 'specs'), { recursive: true });
  const [{ id }, store] = [await s.get('T003'), await openStore(storeOf(s.project))];
  onTestFinished(() => store.close());
  expect(await setMarks(store, folder, new Map([[id, true]]))).toBe(true);
  expect([plainTicks(s.read(folder)), s.read()]).toEqual([tick(LOGIN, 'T003'), LOGIN]);
});

const COUNT = 12;
const ids = Array.from({ length: COUNT }, (_, at) => `T${101 + at}`);
const RACED = {
  [SPEC]: `# Tasks: Race\n\nSaves: .\n\n${ids.map((id) => `- [ ] ${id} [P] Part ${id}\n`).join('')}`,
  'prd.json': JSON.stringify({
    description: 'Saves: .',
    userStories: ids.map((id) => ({ id, title: `Part ${id}`, passes: false })),
  }),
};

/** Reads, lengthens the head by a letter, and saves, until its input ends. Then it prints how often. */
const SAVER = `
const fs = require('node:fs'), [file, how] = process.argv.slice(1);
let saves = 0;
(function save() {
  const text = fs.readFileSync(file, 'utf8').replace('Saves: ', 'Saves: s');
  fs.writeFileSync(how === 'rename' ? file + '.new' : file, text);
  if (how === 'rename') fs.renameSync(file + '.new', file);
  setTimeout(save, (++saves * 7) % 45);
})();
process.stdin.resume().on('end', () => { fs.writeSync(1, String(saves)); process.exit(); });`;

test.each(Object.keys(RACED).flatMap((file) => ['place', 'rename'].map((how) => [file, how])))(
  'saves of %s by %s race with ticks, and neither is lost',
  async (file, how) => {
    const s = await tracking(RACED[file], file);
    const saver = spawn(process.execPath, ['-e', SAVER, s.file, how]);
    onTestFinished(() => void saver.kill());
    await expect.poll(s.read, { timeout: 10_000 }).toContain('Saves: s');
    await s.finish(...ids);
    saver.stdin.end();
    const [saves] = await once(saver.stdout, 'data');
    await s.get(ids[0]);
    const expected = RACED[file].replace('Saves: ', `Saves: ${'s'.repeat(Number(saves))}`);
    expect(Number(saves)).toBeGreaterThan(3);
    expect(plainTicks(s.read())).toBe(expected.replaceAll('[ ]', '[x]').replaceAll('false', 'true'));
    expect(fs.readdirSync(path.dirname(s.file)).filter((name) => name.includes('.tmp'))).toEqual([]);
  },
);
