import { join } from 'node:path';
import type { Checkout } from '../project/checkout.ts';
import { checkoutAt } from '../project/checkout.ts';
import type { FileChange } from '../rules/model/change.ts';
import { sizesOf } from './contents.ts';
import { gitWithObjects } from './objects.ts';
import { checkoutOf, idOf, modeOf, treeOf, treeWith } from './repository.ts';

const PLAIN_DIFF = ['-r', '-p', '-M', '--no-ext-diff', '--no-textconv', '--no-color', '--ignore-submodules=none'];

const isSubmodule = (version: string): boolean => modeOf(version) === '160000';

const blobsOf = ({ before, after }: FileChange): string[] =>
  [before, after].flatMap((version) => (version && !isSubmodule(version) ? [idOf(version)] : []));

/** The edits inside a submodule, whose two versions are commits or snapshots of its own. Empty if they are not at hand. */
async function withinSubmodule(
  { top }: Checkout,
  { path, before, after }: FileChange,
  options: string[],
): Promise<Buffer> {
  const inner = before && after && [before, after].every(isSubmodule) && checkoutAt(join(top, path));
  if (!inner) return Buffer.alloc(0);
  const prefixes = [`--src-prefix=a/${path}/`, `--dst-prefix=b/${path}/`];
  return gitWithObjects(inner, [...options, ...prefixes, idOf(before), idOf(after)]).catch(() => Buffer.alloc(0));
}

/**
 * A unified diff, as bytes. A file whose content is not at hand is named, with the reason. With `binary`, `git apply`
 * can make the change from it.
 */
export async function diffOf(workdir: string, files: FileChange[], { binary = false } = {}): Promise<Buffer> {
  if (files.length === 0) return Buffer.alloc(0);
  const checkout = checkoutOf(workdir);
  const sizes = await sizesOf(checkout, files.flatMap(blobsOf));
  const isAtHand = (file: FileChange) => blobsOf(file).every((id) => sizes.has(id));
  const empty = await treeOf(checkout);
  const side = (name: 'before' | 'after') =>
    treeWith(checkout, empty, new Map(files.filter(isAtHand).map((file) => [file.path, file[name]])));
  const options = ['-c', 'core.quotePath=false', 'diff-tree', ...PLAIN_DIFF, ...(binary ? ['--binary'] : [])];
  const notes = files
    .filter((file) => !isAtHand(file))
    .map(({ path }) => `# ${JSON.stringify(path)} changed, but is too large to keep, or was made in another clone.\n`);
  return Buffer.concat([
    Buffer.from(notes.join('')),
    await gitWithObjects(checkout, [...options, await side('before'), await side('after')]),
    ...(await Promise.all(files.map((file) => withinSubmodule(checkout, file, options)))),
  ]);
}
