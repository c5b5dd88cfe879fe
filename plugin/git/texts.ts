import { relative } from 'node:path';
import type { Base, FileChange } from '../rules/model/change.ts';
import { readBlobs } from './contents.ts';
import { ask, checkoutOf, commitsIn, idOf, treeDifference, type Version } from './repository.ts';

/** The bytes of regular files, as Latin-1, by version. One that is too large or not at hand has no entry. */
export async function textsOf(workdir: string, versions: Version[]): Promise<Map<Version, string>> {
  const checkout = checkoutOf(workdir);
  const regular = versions.filter((version): version is string => version?.startsWith('100') ?? false);
  const blobs = await readBlobs(checkout, [...new Set(regular.map(idOf))]);
  return new Map(
    regular.flatMap((version) => {
      const bytes = blobs.get(idOf(version));
      return bytes ? [[version, bytes.toString('latin1')]] : [];
    }),
  );
}

/** What differed from the commit when a base was taken, and when that commit was made. */
export async function uncommittedAt(
  workdir: string,
  { head, tree }: Base,
): Promise<{ files: FileChange[]; since: number }> {
  const checkout = checkoutOf(workdir);
  const [commit] = head ? await commitsIn(checkout, ['--no-walk', head]) : [];
  return commit
    ? { files: await treeDifference(checkout, commit.id, tree), since: commit.second * 1000 }
    : { files: [], since: 0 };
}

/** The ignored files and folders of a checkout, from its top. */
export async function ignoredEntries(workdir: string): Promise<string[]> {
  const listed = await ask(checkoutOf(workdir), [
    'ls-files',
    '-z',
    '--others',
    '--ignored',
    '--exclude-standard',
    '--directory',
  ]);
  return listed
    .split('\0')
    .filter(Boolean)
    .map((path) => path.replace(/\/$/, ''));
}

/** The folder's path from the top of its checkout. */
export const pathInCheckout = (workdir: string): string =>
  relative(checkoutOf(workdir).top, workdir).replaceAll('\\', '/');
