/** What each agent printed, kept beside the logs of checks. */

import { readdirSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { BoundedLog, quietly, removeLog } from '../../../checks/log.ts';
import { MARKER } from '../../../project/marker.ts';
import type { Location } from '../../../project/types.ts';

const KEPT_MS = 30 * 24 * 60 * 60 * 1000;
const KEPT_BYTES = 500 * 2 ** 20;

export const transcriptFolder = ({ git, root }: Location): string =>
  git ? join(git.commonDir, 'taskorchestrator', 'transcripts') : join(root, MARKER, 'transcripts');

/** The oldest go first. */
function makeRoom(folder: string): void {
  const files = readdirSync(folder)
    .map((name) => join(folder, name))
    .flatMap((path) => {
      const stats = statSync(path, { throwIfNoEntry: false });
      return stats?.isFile() ? [{ path, size: stats.size, writtenAt: stats.mtimeMs }] : [];
    })
    .sort((a, b) => b.writtenAt - a.writtenAt);
  let bytes = 0;
  for (const { path, size, writtenAt } of files) {
    bytes += size;
    if (bytes > KEPT_BYTES || Date.now() - writtenAt > KEPT_MS) removeLog(path);
  }
}

/** It is written as the output comes, so that a person can follow it and a killed runner loses none of its head. */
export function openTranscript(location: Location, name: string): BoundedLog {
  const folder = transcriptFolder(location);
  quietly(() => makeRoom(folder));
  return new BoundedLog(resolve(folder, basename(name)), 0);
}
