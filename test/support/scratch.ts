import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import { launcherPath } from '../../plugin/project/installation.ts';

export interface Project {
  dir: string;
  /** All that a child process gets: nothing of the developer's own settings. */
  env: Record<string, string>;
  write(file: string, content: string | Uint8Array): void;
  /** Runs git in the project and returns its trimmed output. */
  git(...args: string[]): string;
  setConfig(text: string | Uint8Array): void;
}

interface Options {
  config?: string | Uint8Array;
  /** A repository whose first commit holds the config and the files. */
  git?: boolean;
  files?: Record<string, string | Uint8Array>;
}

/** An empty folder with a space in its name, removed when the test ends. */
export function scratchFolder(): string {
  const folder = realpathSync(mkdtempSync(path.join(tmpdir(), 'taskorch test-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** The URL of a new project, in a run that vitest.postgres.config.ts has put on PostgreSQL. */
export const postgresProject = () =>
  process.env.TEST_POSTGRES && `${process.env.TEST_POSTGRES}?project=${randomUUID()}`;

export function scratchProject({ config, git = true, files = {} }: Options = {}): Project {
  const base = scratchFolder();
  const dir = path.join(base, 'my project');
  const home = path.join(base, 'home');
  const bin = path.join(base, 'bin');
  for (const folder of [dir, home, bin]) mkdirSync(folder);
  // As after `npm link`, so that printed commands don't depend on where this clone is.
  symlinkSync(launcherPath, path.join(bin, 'taskorch'));
  const env = {
    PATH: [bin, path.dirname(process.execPath), process.env.PATH].join(path.delimiter),
    HOME: home,
    XDG_STATE_HOME: path.join(home, 'state'),
    XDG_DATA_HOME: path.join(home, 'data'),
    GIT_CONFIG_NOSYSTEM: '1',
    GIT_AUTHOR_NAME: 'Test',
    GIT_AUTHOR_EMAIL: 'test@example.com',
    GIT_COMMITTER_NAME: 'Test',
    GIT_COMMITTER_EMAIL: 'test@example.com',
    // Saving a source file during a run must not start a build inside a test.
    TASKORCH_REBUILD: 'off',
    // So that a whole run can be put on another driver.
    ...(process.env.TASKORCH_SQLITE && { TASKORCH_SQLITE: process.env.TASKORCH_SQLITE }),
    ...(process.env.TEST_POSTGRES && { TASKORCH_DB: postgresProject() }),
  };
  const project: Project = {
    dir,
    env,
    write(file, content) {
      const target = path.resolve(dir, file);
      mkdirSync(path.dirname(target), { recursive: true });
      writeFileSync(target, content);
    },
    git: (...args) => execFileSync('git', args, { cwd: dir, env, encoding: 'utf8', stdio: 'pipe' }).trim(),
    setConfig: (text) => project.write('.taskorchestrator/config.yaml', text),
  };
  for (const [file, content] of Object.entries(files)) project.write(file, content);
  if (config !== undefined) project.setConfig(config);
  if (git) {
    project.git('init', '--quiet', '--initial-branch=main');
    project.git('add', '--all');
    project.git('commit', '--quiet', '--allow-empty', '--message=Start');
  }
  return project;
}
