import type { Finding } from '../finding.ts';
import { changedTests } from './changed-tests.ts';
import { failedChecks, notVerified, sparedChecks } from './checks.ts';
import { overrides, reopened, repeatedRefusals, selfReview, skippedPhase, tokenRange, waivers } from './conduct.ts';
import { noFilesChanged, staleEvidence } from './evidence.ts';
import { gateDropped } from './gate-dropped.ts';
import type { Trail, Trails } from './trail.ts';
import { waits } from './waits.ts';

const RULES: ((trail: Trail, all: Trails) => Finding[])[] = [
  failedChecks,
  changedTests,
  waivers,
  overrides,
  gateDropped,
  reopened,
  notVerified,
  sparedChecks,
  skippedPhase,
  selfReview,
  waits,
  staleEvidence,
  noFilesChanged,
  repeatedRefusals,
  tokenRange,
];

/** The findings that one item's history gives. */
export const findingsOf = (trail: Trail, all: Trails): Finding[] =>
  RULES.flatMap((rule) => rule(trail, all)).map((finding) => ({ ...finding, itemId: trail.item.id }));
