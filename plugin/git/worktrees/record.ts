/** What a run remembers of a worktree. It lies in that worktree's git folder, and goes with it. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Checkout } from '../../project/checkout.ts';
import { replaceFile } from '../../project/replace-file.ts';

export interface Worktree extends Checkout {
  /** The project's folder inside it. */
  workdir: string;
  branch: string;
}

/** A step that changes files or the branch. It is written down first, so that one that was cut short can be mended. */
export type Step =
  | { kind: 'catch-up' | 'commit' | 'setup' }
  /** Another item's work is being merged into this worktree's branch. */
  | { kind: 'follow'; from: string; to: string };

export interface WorktreeRecord {
  branch: string;
  /** The commit that the files were last seen to be. Every later save descends from it. */
  saved: string;
  step?: Step;
  /** By raw path, the files that had a conflict, with how many lines like a marker their two sides held. */
  conflicts?: Record<string, number>;
  /** Stands for the setup that succeeded here. */
  prepared?: string;
}

type Place = Pick<Checkout, 'gitDir'>;

export const recordFile = ({ gitDir }: Place): string => join(gitDir, 'taskorch-run.json');

/** Only a run's worktree has one, and only once it is whole. */
export function recordOf(place: Place): WorktreeRecord | undefined {
  try {
    return JSON.parse(readFileSync(recordFile(place), 'utf8'));
  } catch {
    return undefined;
  }
}

export function remember(place: Place, changes: Partial<WorktreeRecord>): void {
  replaceFile(recordFile(place), Buffer.from(JSON.stringify({ ...recordOf(place), ...changes })), undefined);
}
