import { advanceItem } from './advance-item.ts';
import { autopilot } from './autopilot.ts';
import { claimItem } from './claim-item.ts';
import { completeTree } from './complete-tree.ts';
import { createWorkTree } from './create-work-tree.ts';
import type { Tool } from './frame/tool.ts';
import { getBlockedItems } from './get-blocked-items.ts';
import { getContext } from './get-context.ts';
import { getNextItem } from './get-next-item.ts';
import { getNextStatus } from './get-next-status.ts';
import { manageDependencies } from './manage-dependencies.ts';
import { manageItems } from './manage-items.ts';
import { manageNotes } from './manage-notes.ts';
import { managePlanDocuments } from './manage-plan-documents.ts';
import { manageProjectConfig } from './manage-project-config.ts';
import { manageSchemas } from './manage-schemas.ts';
import { queryDependencies } from './query-dependencies.ts';
import { queryItems } from './query-items.ts';
import { queryNotes } from './query-notes.ts';
import { reviewWork } from './review-work.ts';
import { runChecks } from './run-checks.ts';

/** Every tool. MCP, `taskorch call` and the reference page are all made from this list. */
export const TOOLS: Tool[] = [
  manageItems,
  queryItems,
  createWorkTree,
  completeTree,
  manageNotes,
  queryNotes,
  manageDependencies,
  queryDependencies,
  advanceItem,
  getNextStatus,
  getContext,
  getNextItem,
  getBlockedItems,
  claimItem,
  managePlanDocuments,
  manageProjectConfig,
  manageSchemas,
  runChecks,
  reviewWork,
  autopilot,
];
