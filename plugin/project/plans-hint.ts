/** The paths of the tracked plans, in a file of their own, so that a hook need not open the store after every edit. */

import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isPostgres } from './postgres-url.ts';
import type { Location } from './types.ts';

function fileOf({ git, home, store }: Location, name: string): string {
  const folder = git ? join(git.commonDir, 'taskorchestrator') : join(home, '.taskorchestrator');
  // One repository may hold several projects.
  const beside = !isPostgres(store) && (!git || store.startsWith(git.commonDir));
  return beside ? `${store}.${name}` : join(folder, `hook.${name}`);
}

function read(file: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(readFileSync(file, 'utf8')));
  } catch {
    return {};
  }
}

function write(file: string, value: object): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, JSON.stringify(value));
  } catch {
    // A tick then stays a claim, which finishes nothing.
  }
}

/** From the project's folder. */
export const hintedPlans = (location: Location): string[] =>
  Object.values(read(fileOf(location, 'plans'))).filter((path) => typeof path === 'string');

export function leavePlansHint(location: Location, paths: string[]): void {
  if (hintedPlans(location).join('\0') === paths.join('\0')) return;
  if (paths.length) write(fileOf(location, 'plans'), paths);
  else rmSync(fileOf(location, 'plans'), { force: true });
}

/** It differs after any write, and is the same for every name of a file. */
export function stampOf(file: string): string {
  try {
    const { ino, size, ctimeMs } = statSync(file);
    return `${ino} ${size} ${ctimeMs}`;
  } catch {
    return 'none';
  }
}

/** Whether a tracked plan in this checkout has changed since this was last asked. */
export function noticePlans(location: Location, paths = hintedPlans(location)): boolean {
  if (paths.length === 0) return false;
  const seen = read(fileOf(location, 'plans-seen'));
  const now = paths.map((path) => join(location.root, path)).map((file) => [file, stampOf(file)] as const);
  if (now.every(([file, stamp]) => seen[file] === stamp)) return false;
  const kept = Object.entries(seen).filter(([file, stamp]) => stamp === 'none' || stampOf(file) !== 'none');
  write(fileOf(location, 'plans-seen'), Object.fromEntries([...kept, ...now]));
  return true;
}
