/** A plan that people keep in a file of their project, as its reader sees it. */
import type { Priority } from '../../model/item.ts';

export const PLAN_FORMATS = ['spec-kit', 'openspec', 'kiro', 'superpowers', 'checklist', 'ralph'] as const;

export type PlanFormat = (typeof PLAN_FORMATS)[number];

export const isPlanFormat = (name: unknown): name is PlanFormat => PLAN_FORMATS.some((format) => format === name);

/** The place that says whether a task is done: the character in a box, or the value of `passes`. */
export interface Mark {
  /** Offsets in the text as it was given to the reader, line ends and all. */
  start: number;
  end: number;
  ticked: boolean;
  /** What to write there, in the file's own style. */
  tickedText: string;
  openText: string;
}

/** A task, or a heading that groups tasks. */
export interface PlanEntry {
  /** Unique in the file, and the same when the same text is read again. */
  key: string;
  /** The plan's own id for it, such as `T014`, `2.1` or `US-001`. */
  id?: string;
  /** Absent for an entry that is directly under the plan. */
  parentKey?: string;
  kind: 'task' | 'group';
  title: string;
  /** The lines that belong to it, such as its bullets, steps and acceptance criteria, with no marks in them. */
  details?: string;
  /** From 1. */
  line: number;
  /** None for a group, or where the plan has no boxes. Several for a task's steps, or a task that is there twice. */
  marks: Mark[];
  /** What its marks say. It is done when all of them are ticked. */
  standing: 'open' | 'begun' | 'done' | 'cancelled';
  optional?: boolean;
  priority?: Priority;
  tags?: string[];
  /** Parts of the spec that it names, such as `US1` or requirement `1.2`. */
  specRefs?: string[];
}

export interface PlanLink {
  blockerKey: string;
  blockedKey: string;
  /** The plan says so in words. Any other link follows from its order, and gives way to a stated one in a cycle. */
  stated: boolean;
}

export interface PlanFile {
  format: PlanFormat;
  title: string;
  description?: string;
  /** What tells this plan from the next one at the same path, where the file says: the branch of a `prd.json`. */
  identity?: string;
  /** For the item that stands for the whole plan. */
  tags?: string[];
  /** In file order. */
  entries: PlanEntry[];
  links: PlanLink[];
  warnings: string[];
}
