import { mkdirSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { checkoutOf, locate } from '../../plugin/project/locate.ts';
import { scratchFolder, scratchProject } from '../support/scratch.ts';

beforeEach(() => {
  for (const name of [
    'TASKORCH_ROOT',
    'TASKORCH_DB',
    'AGENT_CONFIG_DIR',
    'CLAUDE_PROJECT_DIR',
    'WORKSPACE_FOLDER_PATHS',
  ])
    vi.stubEnv(name, undefined);
});
afterEach(() => vi.unstubAllEnvs());

function addWorktree(project) {
  const worktree = join(scratchFolder(), 'side branch');
  project.git('worktree', 'add', '--quiet', '-b', 'side', worktree);
  return worktree;
}

describe('the root', () => {
  test('is found from a subfolder and through a link, and nothing is created', () => {
    const { dir } = scratchProject({ files: { 'src/deep/a.txt': '' } });
    const link = join(scratchFolder(), 'link');
    symlinkSync(join(dir, 'src/deep'), link);
    const before = readdirSync(dir, { recursive: true });
    expect(locate({ cwd: link })).toMatchObject({
      root: dir,
      home: dir,
      store: join(dir, '.git/taskorchestrator/tasks.db'),
      git: { top: dir, commonDir: join(dir, '.git') },
    });
    expect(readdirSync(dir, { recursive: true })).toEqual(before);
  });

  test('comes from each source in turn', () => {
    const [cwd, workspace, client, claude, agent, named] = Array.from({ length: 6 }, () => scratchFolder());
    expect(locate({ cwd }).root).toBe(cwd);
    vi.stubEnv('WORKSPACE_FOLDER_PATHS', `${workspace},${cwd}`);
    expect(locate({ cwd }).root).toBe(workspace);
    const hints = { cwd, clientRoots: [pathToFileURL(client).href] };
    expect(locate(hints).root).toBe(client);
    for (const [name, root] of Object.entries({
      CLAUDE_PROJECT_DIR: claude,
      AGENT_CONFIG_DIR: agent,
      TASKORCH_ROOT: named,
    })) {
      vi.stubEnv(name, root);
      expect(locate(hints)).toMatchObject({ root, why: expect.stringContaining(name) });
    }
  });

  test('a named root that does not exist is an error, and a hint that does not is passed over', () => {
    const cwd = scratchFolder();
    vi.stubEnv('CLAUDE_PROJECT_DIR', join(cwd, 'gone'));
    expect(locate({ cwd }).root).toBe(cwd);
    vi.stubEnv('TASKORCH_ROOT', join(cwd, 'gone'));
    expect(() => locate({ cwd })).toThrow(/TASKORCH_ROOT names .*gone/);
  });

  test('is never the home folder or / by accident, even with a repository of dotfiles', () => {
    const home = scratchProject({ files: { 'notes/a.txt': '' } }).dir;
    vi.stubEnv('HOME', home);
    for (const cwd of [home, '/']) expect(() => locate({ cwd })).toThrow(/No project found.*TASKORCH_ROOT/);
    const notes = join(home, 'notes');
    expect(locate({ cwd: notes })).toMatchObject({ root: notes, store: join(notes, '.taskorchestrator/tasks.db') });
    vi.stubEnv('TASKORCH_ROOT', home);
    expect(locate().root).toBe(home);
  });
});

describe('the store', () => {
  test('made outside git stays in use after git init, in worktrees too', () => {
    const project = scratchProject({ git: false });
    const { store } = locate({ cwd: project.dir });
    project.write(store, '');
    project.git('init', '--quiet');
    project.git('commit', '--quiet', '--allow-empty', '-m', 'Start');
    expect(locate({ cwd: project.dir }).store).toBe(store);
    expect(locate({ cwd: addWorktree(project) }).store).toBe(store);
  });

  test('of a nested project is its own', () => {
    const { dir } = scratchProject({ config: 'checks: { test: npm test }' });
    mkdirSync(join(dir, 'web/.taskorchestrator'), { recursive: true });
    expect(locate({ cwd: join(dir, 'web') }).store).toBe(join(dir, '.git/taskorchestrator/projects/web/tasks.db'));
  });

  test('can be named', () => {
    const cwd = scratchFolder();
    vi.stubEnv('TASKORCH_DB', 'data/t.db');
    expect(locate({ cwd }).store).toBe(join(cwd, 'data/t.db'));
    vi.stubEnv('TASKORCH_DB', 'postgres://db.example/tasks');
    expect(locate({ cwd }).store).toBe('postgres://db.example/tasks');
  });
});

describe('a linked worktree', () => {
  test("shares the store, and uses the main checkout's config once there is one", () => {
    const project = scratchProject();
    const worktree = addWorktree(project);
    project.write(join(worktree, '.taskorchestrator/config.yaml'), '');
    const { store } = locate({ cwd: project.dir });
    expect(locate({ cwd: worktree })).toMatchObject({ root: worktree, home: worktree, store });
    project.setConfig('checks: { test: npm test }');
    expect(locate({ cwd: worktree })).toMatchObject({ root: worktree, home: project.dir, store });
  });

  test('finds a nested project whose config is untracked', () => {
    const project = scratchProject({ files: { 'web/a.txt': '' } });
    const worktree = addWorktree(project);
    project.write('web/.taskorchestrator/config.yaml', '');
    const main = locate({ cwd: join(project.dir, 'web') });
    expect(locate({ cwd: join(worktree, 'web') })).toMatchObject({ home: main.root, store: main.store });
    expect(checkoutOf(main, worktree)).toBe(join(worktree, 'web'));
  });
});

test('checkoutOf accepts only worktrees of the same repository', () => {
  const project = scratchProject({ files: { 'src/a.txt': '' } });
  const location = locate({ cwd: project.dir });
  const worktree = addWorktree(project);
  const impostor = scratchFolder();
  project.write(join(impostor, '.git'), `gitdir: ${join(project.dir, '.git')}\n`);
  expect(checkoutOf(location, join(project.dir, 'src'))).toBe(project.dir);
  expect(checkoutOf(location, join(worktree, 'src'))).toBe(worktree);
  expect(checkoutOf(locate({ cwd: worktree }), project.dir)).toBe(project.dir);
  expect(checkoutOf(location, scratchProject().dir)).toBeUndefined();
  expect(checkoutOf(location, impostor)).toBeUndefined();
  rmSync(worktree, { recursive: true });
  expect(checkoutOf(location, worktree)).toBeUndefined();
});

test('outside git, checkoutOf accepts only folders inside the root', () => {
  const { dir } = scratchProject({ git: false, files: { 'src/a.txt': '' } });
  expect(checkoutOf(locate({ cwd: dir }), join(dir, 'src'))).toBe(dir);
  expect(checkoutOf(locate({ cwd: dir }), join(dir, '..'))).toBeUndefined();
});
