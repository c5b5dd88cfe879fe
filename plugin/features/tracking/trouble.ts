import { accessSync, constants } from 'node:fs';
import { trackedPlans } from '../../store/project/tracked-plans.ts';
import type { Call } from '../../work/call/call.ts';
import { callersCheckout } from '../../work/changes/workdir.ts';
import { readCopy } from '../../work/plans/copy.ts';

function troubleWith(folder: string, path: string): string | undefined {
  const copy = readCopy(folder, path);
  if ('trouble' in copy) return copy.trouble;
  try {
    accessSync(copy.file, constants.W_OK);
    return undefined;
  } catch {
    return 'is read-only, so its boxes are not ticked';
  }
}

/** Each tracked file, with what keeps the caller's copy from being kept in step. */
export async function trackedFiles(call: Call): Promise<{ path: string; trouble?: string }[]> {
  const paths = new Set((await call.read(({ db }) => trackedPlans(db))).map(({ path }) => path));
  return [...paths].map((path) => ({ path, trouble: troubleWith(callersCheckout(call), path) }));
}
