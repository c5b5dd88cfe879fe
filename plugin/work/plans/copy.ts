/** A tracked file as one checkout has it, and which items its lines stand for. */
import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import type { Item } from '../../rules/model/item.ts';
import { changeAt, pathsOf } from '../../rules/plans/archive.ts';
import { type Known, matchLines } from '../../rules/plans/match-lines.ts';
import type { PlanEntry, PlanFile } from '../../rules/plans/plan-file.ts';
import { readPlan } from '../../rules/plans/read-plan.ts';
import { guessCodePage } from '../../rules/text/code-pages.ts';
import { type Decoded, decodeText } from '../../rules/text/decode.ts';
import { messageOf } from '../../rules/text/fault.ts';
import { itemsAnywhere } from '../../store/items/items.ts';
import { linesOf, type PlanLine, type TrackedPlan } from '../../store/project/tracked-plans.ts';
import type { Db } from '../../store/sql/db.ts';

const LARGEST = 32 * 2 ** 20;
const CONFLICT = /^<{7} [\s\S]*?^>{7} /m;

export interface Copy {
  path: string;
  /** With links resolved. */
  file: string;
  bytes: Buffer;
  decoded: Decoded;
  plan: PlanFile;
}

/** Why there is no copy to go by, as the end of a sentence about the file. */
export interface NoCopy {
  trouble: string;
  isGone?: true;
  /** What it holds, where that is no plan. */
  text?: string;
}

export type Line = PlanLine & Known & { item: Item };

export interface Reading {
  tracked: TrackedPlan;
  known: Line[];
  lines: Map<PlanEntry, Line>;
}

/** Where this checkout has the plan that is tracked as `path`. */
export function pathIn(folder: string, path: string): string | undefined {
  const found = pathsOf(path).find((one) => existsSync(join(folder, one)));
  const change = changeAt(path);
  if (found || !change || !statSync(join(folder, change.archive), { throwIfNoEntry: false })?.isDirectory())
    return found;
  const archived = readdirSync(join(folder, change.archive)).filter(change.isArchivedAs).sort().at(-1);
  const moved = archived && `${change.archive}/${archived}/tasks.md`;
  return moved && existsSync(join(folder, moved)) ? moved : undefined;
}

export function decode(bytes: Buffer): Decoded {
  const decoded = decodeText(bytes);
  return decoded.encoding === 'windows-1252' && !decoded.bom
    ? { ...decoded, text: guessCodePage(bytes).text }
    : decoded;
}

export function readCopy(folder: string, trackedAs: string): Copy | NoCopy {
  try {
    const path = pathIn(folder, trackedAs);
    if (!path) return { trouble: 'is gone', isGone: true };
    const file = realpathSync.native(join(folder, path));
    if (!file.startsWith(realpathSync.native(folder) + sep)) return { trouble: 'is outside the project' };
    const stats = statSync(file);
    if (!stats.isFile()) return { trouble: 'is not a file' };
    if (stats.size > LARGEST) return { trouble: 'is over the limit of 32 MiB' };
    const bytes = readFileSync(file);
    const decoded = decode(bytes);
    if (CONFLICT.test(decoded.text)) return { trouble: 'has conflict markers' };
    const plan = readPlan(decoded.text, path);
    return plan?.entries.some(({ kind }) => kind === 'task')
      ? { path, file, bytes, decoded, plan }
      : { trouble: 'has no tasks that can be read', text: decoded.text };
  } catch (error) {
    return { trouble: `can't be read (${messageOf(error)})` };
  }
}

export async function knownLines(db: Db, rootId: string): Promise<Line[]> {
  const lines = await linesOf(db, rootId);
  const found = await itemsAnywhere(
    db,
    lines.map(({ itemId }) => itemId),
  );
  const items = new Map(found.map((item) => [item.id, item]));
  return lines.flatMap((line) => {
    const item = items.get(line.itemId);
    return item ? [{ ...line, item, isDone: item.outcome === 'done' }] : [];
  });
}

/** A list in Markdown lives on as its lines come and go. A prd.json is replaced whole. */
export const isNextPlan = ({ format, entries }: PlanFile, known: Line[], byWords: number): boolean =>
  format === 'ralph' && byWords * 2 < Math.min(known.length, entries.length);

/** Which of the plans that were tracked at one path the file holds now. None, if it holds the next one. */
export async function recognise(db: Db, plans: TrackedPlan[], plan: PlanFile): Promise<Reading | undefined> {
  let best: (Reading & { byWords: number }) | undefined;
  for (const tracked of plans) {
    if (tracked.planIdentity && plan.identity && tracked.planIdentity !== plan.identity) continue;
    const known = await knownLines(db, tracked.rootId);
    const { lines, byWords } = matchLines(known, plan.entries);
    if (!isNextPlan(plan, known, byWords) && (!best || byWords > best.byWords))
      best = { tracked, known, lines, byWords };
  }
  return best;
}
