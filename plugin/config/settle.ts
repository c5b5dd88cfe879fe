import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Sighting, sight } from './file.ts';
import { MAX_BYTES } from './loaded.ts';

/** Longer than the gap between an editor's writes, and than a tick of the file system's clock. */
const QUIET_MS = 40;
/** How long a file that looks cut short must stay so before it is believed. */
const SUSPECT_MS = 1000;
const GIVE_UP_MS = 3000;

export interface Reading extends Sighting {
  bytes?: Buffer;
}

function read(seen: Sighting): Reading {
  if (!seen.stats?.isFile() || seen.stats.size > MAX_BYTES) return seen;
  try {
    return { ...seen, bytes: readFileSync(seen.file) };
  } catch (error) {
    return { ...seen, failure: error as NodeJS.ErrnoException };
  }
}

function quietNeeded({ stats, failure, bytes }: Reading, last: Buffer | undefined): number {
  if (!stats) return last ? SUSPECT_MS : failure ? QUIET_MS : 0;
  if (!bytes) return QUIET_MS;
  const cutShort = last && bytes.length < last.length && bytes.equals(last.subarray(0, bytes.length));
  // Three bytes or fewer are at most a byte-order mark.
  return cutShort || bytes.length <= 3 ? SUSPECT_MS : QUIET_MS;
}

/**
 * Reads the file once no save is under way, or gives nothing if it never rests. Editors save by emptying or removing
 * a file and then writing it, and any prefix of a config is a config with fewer gates.
 */
export async function readSettled(preferred: string, last: Buffer | undefined): Promise<Reading | undefined> {
  const began = performance.now();
  let watched = { stamp: '', since: began };
  while (performance.now() - began < GIVE_UP_MS) {
    const seen = sight(preferred);
    if (seen.stamp !== watched.stamp) watched = { stamp: seen.stamp, since: performance.now() };
    // The time watched counts too, as a file system's clock may run ahead of this one.
    const age = seen.stats ? Date.now() - Number(seen.stats.ctimeMs) : 0;
    const quiet = Math.max(age, performance.now() - watched.since);
    const reading = read(seen);
    if (quiet >= quietNeeded(reading, last) && sight(preferred).stamp === seen.stamp) return reading;
    await sleep(QUIET_MS / 4);
  }
  return undefined;
}
