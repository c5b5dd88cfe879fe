/**
 * The files in a run's worktree that are no part of the work: what was copied in, and what its setup left. Git has no
 * ignore list for one worktree alone, short of changing the repository's config, so snapshots read this one.
 */
import { join } from 'node:path';
import { type Checkout, readGitFile } from './checkout.ts';
import { replaceFile } from './replace-file.ts';

/** By raw path: the version that is left out, or `true` for any. */
export type LeftOut = Map<string, string | true>;

const fileOf = ({ gitDir }: Checkout): string => join(gitDir, 'taskorch-left-out.json');

export const leftOutOf = (checkout: Checkout): LeftOut => new Map(JSON.parse(readGitFile(fileOf(checkout)) || '[]'));

export function setLeftOut(checkout: Checkout, entries: Iterable<[string, string | true]>): void {
  replaceFile(fileOf(checkout), Buffer.from(JSON.stringify([...entries])), undefined);
}
