/** What the files say, read without the product. A task leaves two marks: a file of its own, and a line in a shared one. */
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync } from 'node:fs';
import path from 'node:path';

export const TASKS = 8;
export const CHECK = '! grep -qs BROKEN task-*.txt';
/** The lines between the slots keep merges free of conflicts. */
export const SHARED = Array.from({ length: TASKS }, (_, n) => `slot ${n}\nafter ${n}\nand ${n}\n`).join('');

export const textOf = (dir, file) =>
  existsSync(path.join(dir, file)) ? readFileSync(path.join(dir, file), 'utf8') : '';

export const MARKS = {
  file: {
    leave: (place, n) => place.write(`task-${n}.txt`, `work of ${n}\n`),
    isIn: (dir, n) => textOf(dir, `task-${n}.txt`).includes(`work of ${n}\n`),
  },
  line: {
    leave: (place, n) =>
      place.write('shared.txt', textOf(place.dir, 'shared.txt').replace(`slot ${n}\n`, `mark ${n}\n`)),
    isIn: (dir, n) => textOf(dir, 'shared.txt').includes(`mark ${n}\n`),
  },
};

export const marksIn = (dir, n) => Object.keys(MARKS).filter((kind) => MARKS[kind].isIn(dir, n));

export const passesIn = (dir) => spawnSync('sh', ['-c', CHECK], { cwd: dir }).status === 0;

/** A folder with the files that a piece of evidence names. */
export function filesOfEvidence(project, { snapshot }) {
  const dir = mkdtempSync(path.join(project.env.HOME, 'evidence-'));
  const ours = JSON.stringify(path.join(project.dir, '.git/taskorchestrator/objects'));
  const env = { ...project.env, GIT_ALTERNATE_OBJECT_DIRECTORIES: ours };
  const input = execFileSync('git', ['archive', snapshot], { cwd: project.dir, env });
  execFileSync('tar', ['-x'], { cwd: dir, input });
  return dir;
}

const LOOK = `git for-each-ref; cat .git/logs/refs/stash
cksum .git/index .git/HEAD .git/worktrees/*/index .git/worktrees/*/HEAD
for dir; do git -C "$dir" --no-optional-locks status --porcelain=v2 --untracked-files=all; done`;

/** All that no tool call may change: the refs, the stash, and each checkout's index and status. */
export const gitState = (project, places) =>
  execFileSync('sh', ['-c', LOOK, 'sh', ...places.map(({ dir }) => dir)], {
    cwd: project.dir,
    env: project.env,
    encoding: 'utf8',
    stdio: 'pipe',
  });
