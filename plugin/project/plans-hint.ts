/** A file beside the store that names the tracked plans, and how each copy looked when it was last read. */
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isPostgres } from './postgres-url.ts';
import type { Location } from './types.ts';

/** A second save within one tick of the file system's clock would leave the same times. */
const CLOCK_TICK_MS = 12;
const COARSE_CLOCK_TICK_MS = 2000;

export interface PlansHint {
  paths: string[];
  /** How far the store had taken them in. */
  revisions: string;
  /** By the full path of a copy. */
  stamps: Record<string, string | undefined>;
}

function hintOf({ store, git, root }: Location): string | undefined {
  if (!isPostgres(store)) return `${store}.plans`;
  return git && join(git.commonDir, 'taskorchestrator', `${encodeURIComponent(root.slice(git.top.length))}.plans`);
}

export const hasPlansHint = (location: Location): boolean => existsSync(hintOf(location) ?? '');

export function readPlansHint(location: Location): PlansHint | undefined {
  const file = hintOf(location);
  try {
    if (!file || !existsSync(file)) return undefined;
    const { paths, revisions, stamps } = JSON.parse(readFileSync(file, 'utf8'));
    return { paths: paths.map(String), revisions, stamps: { ...stamps } };
  } catch {
    return undefined;
  }
}

export function leavePlansHint(location: Location, hint: PlansHint | undefined): void {
  const file = hintOf(location);
  try {
    if (file && !hint) rmSync(file, { force: true });
    if (!file || !hint) return;
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(`${file}.${process.pid}`, JSON.stringify(hint));
    renameSync(`${file}.${process.pid}`, file);
  } catch {
    // Each process then reads the plans once for itself.
  }
}

/** It changes whenever the file does. A file that was saved this instant has none yet. */
export function stampOf(file: string): string | undefined {
  try {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (!stats) return 'gone';
    const { ino, size, mtimeMs, ctimeMs } = stats;
    const tick = ctimeMs % 1000 === 0 ? COARSE_CLOCK_TICK_MS : CLOCK_TICK_MS;
    return Math.abs(Date.now() - ctimeMs) < tick ? undefined : `${ino} ${size} ${mtimeMs} ${ctimeMs}`;
  } catch {
    return 'unreadable';
  }
}

/** Whether a tracked file in this checkout may have changed since it was last read. It opens no store. */
export function havePlansChanged(location: Location, checkout = location.root): boolean {
  const hint = readPlansHint(location);
  if (!hint) return hintOf(location) === undefined;
  return hint.paths.some((path) => {
    const stamp = stampOf(join(checkout, path));
    return stamp === undefined || stamp !== hint.stamps[join(checkout, path)];
  });
}
