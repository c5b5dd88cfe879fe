import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { connect } from './server.ts';

/** A linked worktree beside the project, on a new branch. `serve()` starts an agent's server in it. */
export function addWorktree(project, branch, from = 'HEAD') {
  const dir = path.join(project.dir, '..', `tree ${branch}`);
  project.git('worktree', 'add', '--quiet', '-b', branch, dir, from);
  const tree = {
    dir,
    branch,
    git: (...args) => project.git('-C', dir, ...args),
    write(file, content) {
      mkdirSync(path.dirname(path.join(dir, file)), { recursive: true });
      writeFileSync(path.join(dir, file), content);
    },
    serve: () => connect(project, { cwd: dir, env: { TASKORCH_TRUST: '1' } }),
    remove: () => project.git('worktree', 'remove', '--force', dir),
  };
  return tree;
}

/** Writes files in a project or a worktree, and commits all that is there. */
export function commit(place, files = {}) {
  for (const [file, content] of Object.entries(files)) place.write(file, content);
  place.git('add', '--all');
  place.git('commit', '--quiet', '--allow-empty', '--message=Work');
  return place.git('rev-parse', 'HEAD');
}

/** Runs a command that a refusal printed, as it stands. */
export const runAsPrinted = (project, command) =>
  execFileSync('sh', ['-c', command], { cwd: project.env.HOME, env: project.env, encoding: 'utf8', stdio: 'pipe' });
