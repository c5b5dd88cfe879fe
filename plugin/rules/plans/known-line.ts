import type { PlanEntry } from './plan-file.ts';

/** What is remembered of a line of a tracked plan, to know it again in any version of the file. */
export interface KnownLine {
  /** Its item's key in the import. It stays when the line is reworded or renumbered. */
  key: string;
  id?: string;
  kind: PlanEntry['kind'];
  /** Each title that it has had, the latest first: another branch may still have an earlier one. */
  titles: string[];
  /** A digest of each text that it has had, details and all. */
  wordings: string[];
  position: number;
  /** Digests of the titles of its parent, and of the entry before it. */
  under: string;
  after: string;
  boxes: number;
  tags?: string[];
  /** The keys of the lines that it was said to wait for, and of those that it waits for by their order. */
  waitsFor?: string[];
  follows?: string[];
}
