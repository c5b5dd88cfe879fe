/** A bare repository has no main checkout, so something else must stand in as the home of its config. */

import { readdirSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { checkoutAt, readGitFile, realFolder } from './checkout.ts';

export const isBare = (commonDir: string): boolean =>
  ['config', 'config.worktree'].some((name) =>
    /^\s*bare\s*=\s*true\s*$/im.test(readGitFile(join(commonDir, name)) ?? ''),
  );

function worktreesOf(commonDir: string): { top: string; head?: string }[] {
  const folder = join(commonDir, 'worktrees');
  return (realFolder(folder) ? readdirSync(folder).sort() : []).flatMap((name) => {
    const backLink = readGitFile(join(folder, name, 'gitdir'));
    const top = backLink && realFolder(dirname(resolve(folder, name, backLink)));
    return top ? [{ top, head: readGitFile(join(folder, name, 'HEAD')) }] : [];
  });
}

/** Differs whenever the default branch has moved, or a worktree has come or gone. It starts no git. */
export function defaultBranchStamp(commonDir: string): string {
  const head = readGitFile(join(commonDir, 'HEAD')) ?? '';
  const ref = head.startsWith('ref: ') ? readGitFile(join(commonDir, head.slice(5).trim())) : undefined;
  const times = ['packed-refs', 'reftable/tables.list', 'worktrees'].map(
    (name) => statSync(join(commonDir, name), { bigint: true, throwIfNoEntry: false })?.ctimeNs,
  );
  return [head, ref, ...times].join(' ');
}

/** `binding` holds the folders whose config no branch can replace, best first, and `others` the other worktrees. */
export function bareHomes(commonDir: string): { binding: [string, ...string[]]; others: string[] } {
  const around = dirname(commonDir);
  const own = checkoutAt(around)?.commonDir === commonDir ? around : commonDir;
  const head = readGitFile(join(commonDir, 'HEAD'));
  const worktrees = worktreesOf(commonDir);
  // With reftable every HEAD file holds the same stub, which says nothing of the branch.
  const onDefault = head?.endsWith('/.invalid') ? [] : worktrees.filter((worktree) => worktree.head === head);
  return { binding: [own, ...onDefault.map(({ top }) => top)], others: worktrees.map(({ top }) => top) };
}
