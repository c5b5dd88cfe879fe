/** Which files' marks a call overlooks. */

import { join, relative } from 'node:path';
import { overlookingMarks } from '../../git/plan-marks.ts';
import { pathsOf } from '../../rules/plans/archive.ts';
import { trackedPlanPaths } from '../../store/project/tracked-plans.ts';
import type { Db } from '../../store/sql/db.ts';
import { type Call, perCall } from '../call/call.ts';

const memoryOf = perCall((): { paths?: string[] } => ({}));

/** The tracked plans, from the project's folder. Inside a transaction, pass its `db`. */
export async function plansOf(call: Call, db?: Db): Promise<string[]> {
  const memory = memoryOf(call);
  // An archived plan was ticked at its earlier path too.
  memory.paths ??= (await (db ? trackedPlanPaths(db) : (await call.workspace.store()).read(trackedPlanPaths))).flatMap(
    pathsOf,
  );
  return memory.paths;
}

/** Puts questions to git, to which a tick in a tracked plan is then no change. */
export async function apartFromMarks<T>(call: Call, ask: () => Promise<T>, db?: Db): Promise<T> {
  const { git, root } = call.workspace.location;
  const fromTop = (path: string) => relative(git?.top ?? root, join(root, path)).replaceAll('\\', '/');
  return overlookingMarks((await plansOf(call, db)).map(fromTop), ask);
}
