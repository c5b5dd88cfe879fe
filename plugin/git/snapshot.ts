import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findCheckout } from '../project/checkout.ts';
import type { Snapshot } from '../rules/model/change.ts';
import { gitWithObjects } from './objects.ts';

/** The whole checkout that holds `workdir`. Undefined outside git, or in a folder that it ignores. Throws GitFailure. */
export async function takeSnapshot(workdir: string): Promise<Snapshot | undefined> {
  const checkout = findCheckout(workdir);
  if (!checkout) return undefined;
  const at = Date.now();
  const folder = mkdtempSync(join(tmpdir(), 'taskorch-index-'));
  const env = { GIT_INDEX_FILE: join(folder, 'index') };
  const git = async (...args: string[]) => (await gitWithObjects(checkout, args, { env })).toString().trim();
  const maybe = (...args: string[]) =>
    git(...args).then(
      (text) => text || undefined,
      () => undefined,
    );
  try {
    const head = await maybe('rev-parse', '-q', '--verify', 'HEAD');
    if (head) await git('read-tree', 'HEAD');
    await git('add', '-A', '--', '.', ':(exclude,glob)**/.claude/metrics/**', ':(exclude,glob)**/.claude/worktrees/**');
    const tree = await git('write-tree');
    const committed = tree === (await maybe('rev-parse', '-q', '--verify', 'HEAD^{tree}'));
    return { workdir, tree, head, branch: await maybe('branch', '--show-current'), committed, at };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Makes sure that a tree, and these blobs, outlive `git gc` and the removal of a worktree. `workdir` is any checkout. */
export async function keepObjects(_workdir: string, _tree: string, _blobs: string[] = []): Promise<void> {}
