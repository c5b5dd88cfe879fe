/**
 * The marks of a tracked plan say what is done, and are no part of the work. Within `overlookingMarks`, each version of
 * such a plan that git reports is replaced by the same text with every box open, so no comparison can see a tick.
 */
import { AsyncLocalStorage } from 'node:async_hooks';
import { existsSync } from 'node:fs';
import type { Checkout } from '../project/checkout.ts';
import type { FileChange } from '../rules/model/change.ts';
import { algorithmOf, idFor, loosePath, readObjects, writeObject } from './loose-objects.ts';
import { objectFolder } from './objects.ts';

const REMEMBERED = 2000;

const scope = new AsyncLocalStorage<string[]>();
/** By path and blob id, the id without marks. */
const known = new Map<string, string>();

/** `plans` are paths from the top of a checkout. */
export const overlookingMarks = <T>(plans: string[], work: () => Promise<T>): Promise<T> =>
  plans.length ? scope.run(plans, work) : work();

export const overlookedPlans = (): string[] => scope.getStore() ?? [];

/** The id that these bytes of a plan have without their marks. `copied`: the text goes into our object folder. */
export async function unmarkedId(checkout: Checkout, path: string, bytes: Buffer, copied = true): Promise<string> {
  const { unmarkedPlan } = await import('../rules/plans/unmarked.ts');
  const object = { type: 'blob', body: unmarkedPlan(bytes, path) };
  const id = idFor(algorithmOf(checkout), object);
  if (copied) writeObject(objectFolder(checkout), id, object);
  return id;
}

/** Gives each of these files' versions without marks. One whose blob is not at hand stays as it is. */
async function unmarker(checkout: Checkout, files: FileChange[]) {
  const wanted = files.flatMap(({ path, before, after }) =>
    [before, after].flatMap((version) => (version?.startsWith('100') ? { path, id: version.slice(7) } : [])),
  );
  const found = new Map<string, string>();
  for (const { path, id } of wanted) {
    const earlier = known.get(`${id} ${path}`);
    if (earlier && existsSync(loosePath(objectFolder(checkout), earlier))) found.set(`${id} ${path}`, earlier);
  }
  const open = wanted.filter(({ path, id }) => !found.has(`${id} ${path}`));
  const blobs = await readObjects(checkout, [...new Set(open.map(({ id }) => id))]);
  if (known.size > REMEMBERED) known.clear();
  for (const { path, id } of open) {
    const [key, blob] = [`${id} ${path}`, blobs.get(id)];
    if (!blob || found.has(key)) continue;
    const unmarked = await unmarkedId(checkout, path, blob.body);
    for (const ids of [found, known]) ids.set(key, unmarked);
  }
  return (path: string, version?: string): string | undefined => {
    const id = version && found.get(`${version.slice(7)} ${path}`);
    return id ? version.slice(0, 7) + id : version;
  };
}

/** Each list of files without the marks of plans. A plan in which only marks differ is left out. */
export async function withoutMarks(checkout: Checkout, lists: FileChange[][]): Promise<FileChange[][]> {
  const plans = new Set(overlookedPlans());
  const concerned = plans.size ? lists.flat().filter(({ path }) => plans.has(path)) : [];
  if (concerned.length === 0) return lists;
  const unmarked = await unmarker(checkout, concerned);
  return lists.map((files) =>
    files.flatMap((file) => {
      if (!plans.has(file.path)) return file;
      const [before, after] = [unmarked(file.path, file.before), unmarked(file.path, file.after)];
      return before === after ? [] : { ...file, before, after };
    }),
  );
}

export const filesWithoutMarks = async (checkout: Checkout, files: FileChange[]): Promise<FileChange[]> =>
  (await withoutMarks(checkout, [files])).flat();
