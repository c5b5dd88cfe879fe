/** The branches that only Windows takes, as far as any system can run them. */
import { once } from 'node:events';
import { chmodSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { forCmd } from '../../plugin/checks/cmd-script.ts';
import { inScratchCopy } from '../../plugin/checks/scratch-copy.ts';
import { spawnTree } from '../../plugin/checks/windows-tree.ts';
import { commandLine } from '../../plugin/project/installation.ts';
import { findTestCommand } from '../../plugin/project/test-command.ts';
import { couldNotRun } from '../../plugin/rules/tests/failure.ts';
import { goTo, shellWord } from '../../plugin/rules/text/printable.ts';
import { withDrive } from '../../plugin/ways-in/hooks/guard/command.ts';
import { scratchProject } from '../support/scratch.ts';

// As for a user without the right to make symbolic links, who may still make junctions.
vi.mock('node:fs/promises', async (original) => {
  const real = await original<typeof import('node:fs/promises')>();
  const refusal = Object.assign(new Error('operation not permitted'), { code: 'EPERM' });
  return { ...real, symlink: (to, at, type) => (type === 'junction' ? real.symlink(to, at) : Promise.reject(refusal)) };
});

const platform = process.platform;
const beOn = (value: string) => Object.defineProperty(process, 'platform', { value });

afterEach(() => {
  beOn(platform);
  vi.unstubAllEnvs();
});

test.each([
  ['./gradlew test', '.\\gradlew test'],
  ['cd api && ./mvnw -f a/pom.xml test 2>&1', 'cd api && .\\mvnw -f a/pom.xml test 2>&1'],
  ['node_modules/.bin/jest src/a', 'node_modules\\.bin\\jest src/a'],
  ['./scripts/test.sh unit', 'sh ./scripts/test.sh unit'],
  ['./test.py', './test.py'],
  ['go test ./...', 'go test ./...'],
  ['echo "a && ./b \'c\' d" & dir/s', 'echo "a && ./b \'c\' d" & dir/s'],
  ["node -e 'process.exit(1)'", 'node -e "process.exit(1)"'],
  [`node -e 'require("a")'`, 'node -e "require(\\"a\\")"'],
  ["pwsh -c Test-Path 'a b'", "pwsh -c Test-Path 'a b'"],
  ['a\r\nrem why\n\nb ^\nc\n./d \\\ne', '(a) && (b c) && (.\\d e)'],
  ['a\nset +e\nb\nc', '(a) && ((b) & (c))'],
  ['set +e\na\nset -e\nb\nc', '(a) & (b) && (c)'],
])('cmd is given %j as %j', (command, script) => {
  expect(forCmd(command)).toBe(script);
});

test('a command that could not be run is told from a test that says the same', () => {
  const unknown = "'jest' is not recognized as an internal or external command,\r\noperable program or batch file.\r\n";
  for (const code of [126, 127, 9009]) expect(couldNotRun(code, '')).toBe(true);
  expect(couldNotRun(1, `> jest\n${unknown}npm error code 1\n`)).toBe(true);
  expect(couldNotRun(1, `${unknown}Tests: 1 failed`)).toBe(false);
  expect(couldNotRun(1, 'expected 1 to be 2')).toBe(false);
});

test.each([
  ['C:\\work\\shop', 'C:/work/shop'],
  ["C:\\Ann's work (old)", `"C:/Ann's work (old)"`],
  ['\\\\server\\share', '//server/share'],
  ['stash@{0}', '"stash@{0}"'],
  ['@a,b', '"@a,b"'],
  ['C:\\$work', "'C:/$work'"],
  ['%PATH%&x', `"%PATH%&x"`],
])('on Windows %s is printed as %s', (word, printed) => {
  beOn('win32');
  expect(shellWord(word)).toBe(printed);
});

test('a printed command changes drive, and sets no variable that its folder makes needless', () => {
  const { dir } = scratchProject({ git: false, config: 'checks: {}\n' });
  vi.stubEnv('TASKORCH_ROOT', dir);
  vi.stubEnv('TASKORCH_DB', '');
  beOn('win32');
  expect(commandLine({ root: dir, home: dir, store: '', why: '' }, 'trust')).toMatch(/^pushd ".+" && node .+ trust$/);
  expect(['D:\\my shop', 'D:\\', 'D:\\$a'].map(goTo)).toEqual(['pushd "D:\\my shop"', 'pushd D:/', "pushd 'D:/$a'"]);
});

test('init writes the same wrapper command on every system', () => {
  const { dir } = scratchProject({ git: false, files: { 'a/gradlew.bat': '', 'b/mvnw.cmd': '', 'b/pom.xml': '' } });
  beOn('win32');
  expect(['a', 'b'].map((name) => findTestCommand(path.join(dir, name))?.run)).toEqual([
    './gradlew test',
    './mvnw test',
  ]);
});

test("the guard reads Git Bash's drives", () => {
  expect(['/c/work/.git', '/cat/x', '/c'].map(withDrive)).toEqual(['c:/work/.git', '/cat/x', '/c']);
});

test('a scratch copy needs no right to make symbolic links', async () => {
  const { dir } = scratchProject({ git: false, files: { 'packages/a/index.js': 'now', 'notes.txt': 'notes' } });
  for (const [name, target] of Object.entries({ folder: 'packages/a', file: 'notes.txt', dangling: 'gone' }))
    symlinkSync(target, path.join(dir, name));
  const read = async (top: string) =>
    ['folder/index.js', 'file'].map((file) => readFileSync(path.join(top, file), 'utf8'));
  const overlay = new Map([['packages/a/index.js', 'before']]);
  expect(await inScratchCopy({ top: dir, ignored: [] }, overlay, read)).toEqual(['before', 'notes']);
});

test('the keeper relays input, all output and the exit code', async () => {
  const keeper = spawnTree('cat; echo "$A"; exit 3', '.', { ...process.env, A: 'end' }, true);
  let output = '';
  keeper.stdout?.on('data', (chunk) => (output += chunk));
  keeper.stdin?.end('x'.repeat(500_000));
  expect((await once(keeper, 'close'))[0]).toBe(3);
  expect([output.length, output.slice(-5)]).toEqual([500_004, 'xend\n']);
});

test('the keeper has the tree ended once its server is gone', async () => {
  const files = { 'System32/taskkill.exe': '#!/bin/sh\necho "$@" > asked; kill "$2"\n' };
  const { dir } = scratchProject({ git: false, files });
  chmodSync(path.join(dir, 'System32/taskkill.exe'), 0o755);
  vi.stubEnv('SystemRoot', dir);
  const keeper = spawnTree('echo $$; exec sleep 60', dir, process.env, false);
  const [pid] = await once(keeper.stdout ?? keeper, 'data');
  expect(existsSync(path.join(dir, 'asked'))).toBe(false);
  keeper.disconnect();
  await once(keeper, 'exit');
  expect(readFileSync(path.join(dir, 'asked'), 'utf8')).toBe(`/pid ${Number(pid)} /T /F\n`);
});
