import type { Checkout } from '../project/checkout.ts';
import { entriesMadeBy } from './index-file.ts';
import { zipped } from './raw-paths.ts';
import type { Version } from './repository.ts';

export interface FileToHash {
  path: string;
  /** The index's version, on which the file's mode and line endings may depend. */
  indexed?: Version;
  /** Whether its content goes into our object folder. */
  copied: boolean;
}

/** The versions that `git add` would give these files, filters included. One that has just gone has none. */
export async function hashFiles(checkout: Checkout, files: FileToHash[]): Promise<Map<string, Version>> {
  if (files.length === 0) return new Map();
  const entries = await entriesMadeBy(checkout, async (update) => {
    const seeds = files.flatMap(({ path, indexed }) => (indexed ? [`${indexed}\t${path}`] : []));
    if (seeds.length > 0) await update(['-z', '--index-info'], zipped(seeds));
    for (const copied of [true, false]) {
      const paths = files.filter((file) => file.copied === copied).map(({ path }) => path);
      const options = ['--force-write-index', '--add', '--remove', '--replace', ...(copied ? [] : ['--info-only'])];
      if (paths.length > 0) await update([...options, '-z', '--stdin'], zipped(paths));
    }
  });
  const versions = new Map(entries.map(({ path, version }) => [path, version]));
  return new Map(files.map(({ path }) => [path, versions.get(path)]));
}
