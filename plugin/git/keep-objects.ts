/** How long objects last: what is kept stays for good, and the rest of our folder is pruned. */
import { existsSync } from 'node:fs';
import { readdir, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Checkout } from '../project/checkout.ts';
import { trace } from '../project/trace.ts';
import { messageOf } from '../rules/text/fault.ts';
import { headCommit } from './changes.ts';
import { defaultBranch } from './default-branch.ts';
import { loosePath, readObjects, writeObject } from './loose-objects.ts';
import { keptFolder, LARGEST_COPIED, objectFolder } from './objects.ts';
import { ask, mergeBase } from './repository.ts';

const DAY_MS = 24 * 3_600_000;
const UNKEPT_DAYS = 30;
/** Bounds the memory that copying takes. */
const OBJECTS_AT_ONCE = 100;

/** Names of trees that the default branch will go on holding, best first. Its last commit is too often amended. */
async function settledTrees(checkout: Checkout): Promise<string[]> {
  const [trunk, head] = [await defaultBranch(checkout), headCommit(checkout.top)];
  const shared = trunk && head && (head === trunk.head ? head : await mergeBase(checkout, trunk.head, head));
  return shared ? [`${shared}~1^{tree}`, `${shared}^{tree}`] : [];
}

export async function keep(checkout: Checkout, tree: string, blobs: string[]): Promise<void> {
  const folder = keptFolder(checkout);
  const isNew = (id: string) => !existsSync(loosePath(folder, id));
  const names = [...(isNew(tree) ? await settledTrees(checkout) : []), ...blobs.filter(isNew)];
  const found = names.length > 0 ? await ask(checkout, ['cat-file', '--batch-check'], `${names.join('\n')}\n`) : '';
  const wanted = [...found.matchAll(/^(\w+) blob (\d+)$/gm)].flatMap(([, id = '', size]) =>
    Number(size) <= LARGEST_COPIED ? [id] : [],
  );
  if (isNew(tree)) {
    const settled = /^(\w+) tree \d+$/m.exec(found)?.[1];
    const list = ['rev-list', '--objects', '--no-object-names', `--filter=blob:limit=${LARGEST_COPIED + 1}`];
    const range = [tree, ...(settled ? [`^${settled}`] : [])];
    const ids = (await ask(checkout, [...list, '--missing=allow-any', ...range, '--'])).split('\n');
    for (const id of ids) if (id && id !== tree && isNew(id)) wanted.push(id);
    // Last, so that its being there says that all under it is.
    wanted.push(tree);
  }
  for (let at = 0; at < wanted.length; at += OBJECTS_AT_ONCE)
    for (const [id, object] of await readObjects(checkout, wanted.slice(at, at + OBJECTS_AT_ONCE)))
      writeObject(folder, id, object);
}

/** Looks at most once a day, and never fails. */
export async function prune(checkout: Checkout): Promise<void> {
  const folder = objectFolder(checkout);
  const stamp = join(folder, 'pruned');
  const daysOld = async (file: string) => (Date.now() - (await stat(file)).mtimeMs) / DAY_MS;
  try {
    if (!existsSync(folder) || (existsSync(stamp) && (await daysOld(stamp)) < 1)) return;
    await writeFile(stamp, new Date().toISOString());
    for (const group of (await readdir(folder)).filter((name) => /^[0-9a-f]{2}$/.test(name)))
      for (const name of await readdir(join(folder, group))) {
        const file = join(folder, group, name);
        if ((await daysOld(file)) > UNKEPT_DAYS) await rm(file, { force: true });
      }
  } catch (error) {
    trace(`could not prune ${folder}: ${messageOf(error)}`);
  }
}
