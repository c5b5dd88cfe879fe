import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { makeBranch, moveBranch, tipOf } from '../../plugin/git/worktrees/branches.ts';
import { catchUp } from '../../plugin/git/worktrees/catch-up.ts';
import { commitOn } from '../../plugin/git/worktrees/commit.ts';
import { openWorktree } from '../../plugin/git/worktrees/worktree.ts';
import { scratchProject } from './scratch.ts';

export const RUN = 'taskorch/all';

/** A repository with a run's branch, for calls made in this process. */
export async function runRepository(files: Record<string, string | Uint8Array>, config?: string, below = '') {
  const project = scratchProject({ files, config });
  const { dir, env } = project;
  for (const [name, value] of Object.entries({ ...env, XDG_DATA_HOME: '', XDG_CONFIG_HOME: '' }))
    vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
  const root = path.join(dir, below);
  const commonDir = path.join(dir, '.git');
  const location = { root, home: root, why: '', store: path.join(commonDir, 'tasks.db'), git: { top: dir, commonDir } };
  const base = await makeBranch(dir, RUN, 'HEAD');
  const tip = async () => (await tipOf(dir, RUN)) ?? '';

  async function open(itemId: string) {
    const worktree = await openWorktree(location, { itemId, branch: `${RUN}-${itemId}`, from: await tip() });
    const at = (file: string) => path.join(worktree.top, file);
    return {
      ...worktree,
      at,
      read: (file: string) => readFileSync(at(file), 'utf8'),
      write(file: string, content: string | Uint8Array) {
        mkdirSync(path.dirname(at(file)), { recursive: true });
        writeFileSync(at(file), content);
      },
      sh: (script: string) =>
        execFileSync('sh', ['-ec', script], { cwd: worktree.top, env, stdio: 'pipe' }).toString().trim(),
    };
  }

  /** Another item, whose agent runs this script, reaches the run's branch. */
  async function land(itemId: string, script: string) {
    const from = await tip();
    const worktree = await open(itemId);
    worktree.sh(script);
    await catchUp(worktree, from, from);
    const made = await commitOn(worktree, from, `feat: ${itemId}\n`);
    if (!('commit' in made)) throw new Error(JSON.stringify(made));
    await moveBranch(dir, RUN, from, made.commit);
    return made.commit;
  }

  /** All that is the person's: their files, and git's folder but for objects and what a run owns. */
  function personsState() {
    const ours = /^\.git\/(objects|taskorchestrator|worktrees\/(?!theirs)|worktrees$|(logs\/)?refs\/heads\/taskorch)/;
    return readdirSync(dir, { recursive: true, withFileTypes: true }).flatMap((entry) => {
      const file = path.join(entry.parentPath, entry.name);
      const name = path.relative(dir, file);
      return entry.isFile() && !ours.test(name) ? [[name, readFileSync(file, 'latin1')]] : [];
    });
  }

  const filesOf = (commit: string) => project.git('ls-tree', '-r', '--name-only', commit).split('\n');
  return { project, location, base, tip, open, land, personsState, filesOf };
}
