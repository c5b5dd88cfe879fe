/** Where ignored files matter to a snapshot. Paths are raw. */
import { lstatSync, readdirSync, realpathSync } from 'node:fs';
import type { Checkout } from '../project/checkout.ts';
import { GitFailure, gitWithObjects } from './objects.ts';
import { fileAt, toRaw, unzipped, zipped } from './raw-paths.ts';
import { WATCHFUL } from './run-git.ts';

/** Those of these paths that an ignore rule covers. */
export async function ignoredAmong(checkout: Checkout, paths: string[]): Promise<string[]> {
  if (paths.length === 0) return [];
  // The dot keeps a name that opens with a colon from being read as a pathspec's magic.
  const input = zipped(paths.map((path) => `./${path}`));
  try {
    const output = await gitWithObjects(checkout, [...WATCHFUL, 'check-ignore', '--no-index', '-z', '--stdin'], {
      input,
    });
    return unzipped(output).map((path) => path.slice('./'.length));
  } catch (error) {
    if (error instanceof GitFailure && error.exitCode === 1) return [];
    throw error;
  }
}

/** Where a link leads in the end, if that exists and is among the checkout's files. */
function targetOf(top: string, link: string): string[] {
  try {
    const real = toRaw(realpathSync.native(fileAt(top, link), 'utf8'));
    const inside = real.startsWith(`${toRaw(top)}/`) ? real.slice(toRaw(top).length + 1) : undefined;
    return inside && !inside.split('/').includes('.git') ? [inside] : [];
  } catch {
    return [];
  }
}

/** The ignored files that these links lead to, or that lie in an ignored folder that they lead to. */
export async function ignoredTargets(
  checkout: Checkout,
  links: string[],
  isLeftOut: (path: string) => boolean,
): Promise<string[]> {
  const { top } = checkout;
  const [seen, files] = [new Set<string>(), [] as string[]];
  for (let open = links; open.length > 0; ) {
    const targets = new Set(open.flatMap((link) => targetOf(top, link)).filter((path) => !seen.has(path)));
    const paths = await ignoredAmong(checkout, [...targets]);
    open = [];
    for (const path of paths) {
      const stats = !seen.has(path) && !isLeftOut(path) && lstatSync(fileAt(top, path), { throwIfNoEntry: false });
      seen.add(path);
      if (!stats) continue;
      if (stats.isSymbolicLink()) open.push(path);
      if (stats.isSymbolicLink() || stats.isFile()) files.push(path);
      else if (stats.isDirectory())
        for (const name of readdirSync(fileAt(top, path), 'latin1')) if (name !== '.git') paths.push(`${path}/${name}`);
    }
  }
  return files;
}
