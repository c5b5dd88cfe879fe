/** The git side of the landing replay. The source repository is only read. */
import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { type Scratch, scratch } from './project.ts';

const SETTINGS = ['user.name=Bench', 'user.email=bench@example.com', 'gc.auto=0'].flatMap((one) => ['-c', one]);
/** The replay has a config of its own. */
const FILES = ['--', '.', ':!.taskorchestrator'];

export function replayOf({ dir: main, env }: Scratch, source: string, count: number) {
  const run = (cwd: string, args: string[], input?: string) =>
    spawnSync('git', [...SETTINGS, ...args], { cwd, env, input, encoding: 'latin1', maxBuffer: 2 ** 30 });
  const tries = (cwd: string, ...args: string[]): boolean => run(cwd, args).status === 0;
  const git = (cwd: string, ...args: string[]): string => {
    const { status, stdout, stderr } = run(cwd, args);
    if (status !== 0) throw new Error(`git ${args.join(' ')} failed: ${stderr.trim()}`);
    return stdout.trim();
  };
  const save = (cwd: string, message: string) => git(cwd, 'commit', '--quiet', '--allow-empty', '--message', message);

  /** Takes the files that differ between two commits, whole, from the second. */
  const take = (cwd: string, from: string, to: string): void => {
    const rows = git(cwd, 'diff-tree', '-r', from, to, ...FILES).replace(/^:\d+ (\d+) \w+ (\w+) \w\t/gm, '$1 $2\t');
    if (rows && run(cwd, ['update-index', '--index-info'], `${rows}\n`).status !== 0)
      throw new Error(`The files of ${to} could not be taken.`);
  };
  const picks = (cwd: string, commit: string): boolean => {
    const clean = tries(cwd, 'cherry-pick', '--no-commit', commit);
    if (clean) git(cwd, 'restore', '--source=HEAD', '--staged', '--worktree', '.taskorchestrator');
    else git(cwd, 'reset', '--hard');
    return clean;
  };

  if (!tries(main, 'fetch', '--quiet', '--no-tags', '--update-shallow', resolve(source), 'HEAD:refs/replayed'))
    throw new Error(`--repo is "${source}". Give the top folder of a git repository that has commits.`);
  const listed = git(main, 'rev-list', '--no-merges', '--topo-order', '--reverse', `-${count}`, 'refs/replayed');
  const commits = listed.split('\n');
  const nothing = git(main, 'mktree');
  const parentOf = (commit: string) => (tries(main, 'rev-parse', '--verify', `${commit}^`) ? `${commit}^` : nothing);
  take(main, nothing, parentOf(commits[0] ?? ''));
  save(main, 'Before the feature');
  git(main, 'reset', '--hard');

  return {
    commits,
    /** Forks before the last merge, as work side by side does, wherever the commit then merges with no conflict. */
    worktreeFor(commit: string) {
      const [{ dir }, branch, tip] = [scratch(), `task-${commit.slice(0, 12)}`, git(main, 'rev-parse', 'HEAD')];
      git(main, 'worktree', 'add', '--quiet', '-b', branch, dir, `${tip}^`);
      const forkedEarlier =
        picks(dir, commit) &&
        tries(
          dir,
          'merge-tree',
          '--write-tree',
          tip,
          git(dir, 'commit-tree', '-p', 'HEAD', '-m', 'Trial', git(dir, 'write-tree')),
        );
      git(dir, 'reset', '--hard', forkedEarlier ? 'HEAD' : tip);
      return {
        dir,
        forkedEarlier,
        work(): void {
          if (!picks(dir, commit)) take(dir, parentOf(commit), commit);
          save(dir, commit);
          git(dir, 'reset', '--hard');
        },
        /** Leaves no worktree and no branch. False if the merge brought nothing. */
        squash(): boolean {
          git(main, 'merge', '--squash', branch);
          save(main, `Squash ${commit}`);
          git(main, 'worktree', 'remove', '--force', dir);
          git(main, 'branch', '-D', branch);
          return !tries(main, 'diff', '--quiet', tip, 'HEAD');
        },
      };
    },
  };
}
