/** A report, as `--json` prints it. Its texts hold no local path and no check's output. */

import type { ApprovalPoint } from '../../rules/model/config.ts';
import type { Progress } from '../../rules/model/progress.ts';
import type { StopCause } from '../../rules/model/run.ts';

/** What can weaken a report's claim, gravest first. One that `doubts` means that the work is not verified as it stands. */
export const CAVEATS = {
  stopped: { heading: 'The run stopped early' },
  'changed-since': { heading: 'Files changed after the last verdict', doubts: true },
  uncommitted: { heading: 'Judged with edits that are not committed', doubts: true },
  'stray-commit': { heading: 'Commits of no task' },
  unlanded: { heading: 'Done, but not on this branch', doubts: true },
  'changed-tests': { heading: 'Changed tests' },
  'changed-config': { heading: 'The branch changes the config of the gates' },
  waived: { heading: 'Waived', doubts: true },
  override: { heading: 'Overridden', doubts: true },
  'gate-dropped': { heading: 'Gates dropped', doubts: true },
  'failed-check': { heading: 'Failed checks', doubts: true },
  'flaky-check': { heading: 'Flaky checks' },
  'stale-evidence': { heading: 'Checks passed on other files', doubts: true },
  'not-verified': { heading: 'Checks deferred', doubts: true },
  unchecked: { heading: 'Done, but verified by no check', doubts: true },
  imported: { heading: 'Imported as done', doubts: true },
  ticked: { heading: 'Ticked in the plan, not verified' },
  conduct: { heading: 'How it was worked' },
  blocked: { heading: 'Blocked' },
  waiting: { heading: 'Waiting for a person' },
  open: { heading: 'Still open' },
  cancelled: { heading: 'Cancelled' },
  deleted: { heading: 'Deleted' },
  unknown: { heading: 'Not examined', doubts: true },
} as const;

export type CaveatKind = keyof typeof CAVEATS;

export interface Caveat {
  kind: CaveatKind;
  itemId?: string;
  title?: string;
  text?: string;
  /** The first line of what a person or an agent gave as the reason. */
  reason?: string;
}

/** A check's pass. It has a commit only where the files were exactly that commit's. */
export interface Pass {
  name: string;
  commit?: string;
  snapshot?: string;
  attestedBy?: string;
}

export interface Effort {
  attempts?: number;
  /** How long its agents ran. */
  durationMs?: number;
  /** In US dollars, as the agents reported it. */
  cost?: number;
}

export interface ReportedItem extends Effort {
  id: string;
  parentId?: string;
  planId?: string;
  title: string;
  isParent: boolean;
  status: 'done' | 'deferred' | 'cancelled' | 'blocked' | 'waiting' | 'open';
  commits: string[];
  checks: Pass[];
  reviews: { key: string; by?: string; verdict?: 'pass' | 'fail' }[];
  approvals: { point: ApprovalPoint; by: string }[];
}

export interface Report extends Effort {
  /** Absent for the whole project. */
  itemId?: string;
  title: string;
  /** Something in it is done, and nothing is left to do. */
  complete: boolean;
  /** It is complete, and has no caveat that doubts that. */
  verified: boolean;
  progress: Progress;
  /** Where its commits were looked for. */
  branch?: string;
  commit?: string;
  run?: { agent: string; stoppedBy?: StopCause };
  caveats: Caveat[];
  items: ReportedItem[];
}
