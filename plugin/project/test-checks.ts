/** The checks that run all of a repository's tests: its own command, and those of the projects inside it. */

import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { parseDocument } from 'yaml';
import { keysOf } from '../rules/model/freeform.ts';
import { alternatives, namePattern } from '../rules/text/glob.ts';
import { findTestCommand, type TestCommand, textOf } from './test-command.ts';

export interface TestCheck {
  name: string;
  run: string;
  cwd: string;
}

const DEEPEST_PACKAGE = 5;
const NEVER = /^(\..*|node_modules|bower_components)$/;
/** What is in these is built, borrowed or a sample, unless a workspace lists it. */
const NOT_PROJECTS =
  /^(vendor|third[_-]?party|target|dist|build|out|venv|tests?|testdata|(__)?fixtures(__)?|examples?|samples?|templates?)$/i;
/** The config would read such a cwd as another folder, or as one outside the project. */
const UNWRITABLE = /[\\\p{Cc}\ufffd]|^(\s|[a-z]:|~(\/|$))|\s$/iu;

function foldersIn(root: string, folder: string): string[] {
  try {
    return readdirSync(join(root, folder), { withFileTypes: true })
      .filter((entry) => entry.isDirectory() && !NEVER.test(entry.name))
      .map(({ name }) => posix.join(folder, name))
      .filter((path) => !existsSync(join(root, path, '.git')));
  } catch {
    return [];
  }
}

function expand(root: string, folder: string, [part, ...rest]: string[]): string[] {
  if (part === undefined) return [folder];
  if (part === '' || part === '.') return expand(root, folder, rest);
  const below = folder.split('/').length < DEEPEST_PACKAGE ? foldersIn(root, folder) : [];
  if (part === '**')
    return [...expand(root, folder, rest), ...below.flatMap((path) => expand(root, path, [part, ...rest]))];
  return below
    .filter((path) => namePattern(part).test(posix.basename(path)))
    .flatMap((path) => expand(root, path, rest));
}

/** The packages of an npm, pnpm or yarn workspace, and the folders that it leaves out with a `!`. */
function workspaceIn(root: string, folder: string): { members: string[]; excluded: string[] } {
  const { workspaces } = keysOf(textOf(join(root, folder), 'package.json')) ?? {};
  const pnpm = parseDocument(textOf(join(root, folder), 'pnpm-workspace.yaml')).get('packages');
  const globs = [workspaces, Object(workspaces).packages, Object(pnpm).toJSON?.()]
    .flat()
    .filter((glob): glob is string => typeof glob === 'string');
  const matched = (patterns: string[]): string[] =>
    patterns.flatMap(alternatives).flatMap((pattern) => expand(root, folder, pattern.split('/')));
  return {
    members: matched(globs.filter((glob) => !glob.startsWith('!'))),
    excluded: matched(globs.filter((glob) => glob.startsWith('!')).map((glob) => glob.slice(1))),
  };
}

function ignoredAmong(root: string, folders: string[]): string[] {
  if (folders.length === 0) return [];
  // With `./`, a name that starts with a colon is no pathspec magic.
  const input = folders.map((folder) => `./${folder}\0`).join('');
  const args = ['-c', 'core.fsmonitor=false', 'check-ignore', '-z', '--stdin'];
  const { stdout } = spawnSync('git', args, { cwd: root, input, encoding: 'utf8', windowsHide: true });
  return (stdout ?? '').split('\0').map((path) => path.slice(2));
}

type Found = TestCommand & { cwd: string };

const isBelow = (inner: string, outer: string): boolean => outer === '.' || inner.startsWith(`${outer}/`);

function projectsIn(root: string): Found[] {
  const projects = (folder: string) =>
    foldersIn(root, folder).filter((path) => !NOT_PROJECTS.test(posix.basename(path)));
  const first = projects('.');
  const workspaceOf = new Map<string, string>();
  const excluded = new Set<string>();
  for (const folder of ['.', ...first]) {
    const workspace = workspaceIn(root, folder);
    for (const member of workspace.members) workspaceOf.set(member, folder);
    for (const path of workspace.excluded) excluded.add(path);
  }
  const inner = new Set([...first, ...first.flatMap(projects), ...workspaceOf.keys()]);
  const all = ['.', ...[...inner].filter((cwd) => cwd !== '.' && !excluded.has(cwd)).sort()].flatMap((cwd) => {
    const command = findTestCommand(join(root, cwd), join(root, workspaceOf.get(cwd) ?? cwd));
    return command ? [{ ...command, cwd }] : [];
  });
  const ignored = ignoredAmong(
    root,
    all.map(({ cwd }) => cwd).filter((cwd) => cwd !== '.'),
  );
  const covers = (outer: Found, one: Found): boolean => {
    if (outer === one || !isBelow(one.cwd, outer.cwd)) return false;
    // A Makefile drives the folders under it, or is driven from above.
    if (outer.tool === 'make' || one.tool === 'make') return true;
    // `go test ./...` stops at another module, and a package's script at what its workspace does not list.
    if (outer.tool !== one.tool || one.tool === 'go') return false;
    if (one.tool === 'cargo') return outer.run.endsWith('--workspace');
    return one.tool !== 'node' || workspaceOf.get(one.cwd) === outer.cwd;
  };
  return all.filter((one) => !ignored.includes(one.cwd) && !all.some((outer) => covers(outer, one)));
}

/** `passedOver` are folders with tests whose names no check can have as its `cwd`. */
export function findTestChecks(root: string): { checks: TestCheck[]; passedOver: string[] } {
  const projects = projectsIn(root);
  const usable = projects.filter(({ cwd }) => !UNWRITABLE.test(cwd));
  // The config takes names that differ only in their hyphens for the same.
  const taken = new Set<string>();
  const checks = usable.map(({ run, cwd }) => {
    const words =
      usable.length === 1
        ? []
        : (cwd
            .toLowerCase()
            .slice(-40)
            .match(/[a-z0-9]+/g) ?? []);
    let parts = ['test', ...words];
    for (let count = 2; taken.has(parts.join('')); count++) parts = ['test', ...words, String(count)];
    taken.add(parts.join(''));
    return { name: parts.join('-'), run, cwd };
  });
  return { checks, passedOver: projects.filter((one) => !usable.includes(one)).map(({ cwd }) => cwd) };
}
