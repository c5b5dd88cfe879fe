/** Whether a tool call may have ticked a box. It runs after every edit and shell command, so it opens no store. */

import { mkdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { havePlansChanged, readPlansHint, stampOf } from '../../../project/plans-hint.ts';
import { isPostgres } from '../../../project/postgres-url.ts';
import type { Location } from '../../../project/types.ts';

/** The hint has stamps too, but any call that reads the plan renews those, as one in the same shell command would. */
const memoryOf = ({ store, git, root }: Location): string =>
  isPostgres(store) ? join(git?.commonDir ?? root, 'taskorchestrator', 'plans-seen') : `${store}.plans-seen`;

function attempt<T>(deed: () => T): T | undefined {
  try {
    return deed();
  } catch {
    return undefined;
  }
}

export const mayHavePlans = (location: Location): boolean =>
  Boolean(readPlansHint(location)?.paths.length ?? havePlansChanged(location));

/** `file` is the one that an editing tool wrote. Without it, the call was the shell's `command`. */
export function mayHaveTicked(location: Location, file: string | undefined, command = ''): boolean {
  const paths = readPlansHint(location)?.paths;
  if (!paths) return havePlansChanged(location);
  const real = (path: string) => attempt(() => realpathSync.native(path));
  const plans = paths.map((path) => join(location.root, path));
  // An edit of another file must not take up the tick of another agent.
  const watched = file ? plans.filter((plan) => real(plan) === (real(file) ?? '')) : plans;
  if (watched.length === 0) return false;
  const memory = memoryOf(location);
  const seen: Record<string, unknown> = { ...attempt(() => JSON.parse(readFileSync(memory, 'utf8'))) };
  const changed = watched
    .map((plan) => [plan, stampOf(plan)] as const)
    .filter(([plan, now]) => !now || seen[plan] !== now);
  if (changed.length === 0) return file !== undefined;
  const kept = Object.entries(seen).filter(([plan]) => plans.includes(plan) || stampOf(plan) !== 'gone');
  attempt(() => {
    mkdirSync(dirname(memory), { recursive: true });
    writeFileSync(memory, JSON.stringify(Object.fromEntries([...kept, ...changed])));
  });
  // The ticks with which a new worktree was checked out are not its agent's.
  const isNewCopy = (plan: string) => location.root !== location.home && !(plan in seen);
  return file !== undefined || changed.some(([plan]) => !isNewCopy(plan) || command.includes(basename(plan)));
}
