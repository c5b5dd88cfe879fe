/**
 * How a conflict is shown to an agent, and when it is resolved. One in a text has git's markers. Any other kind (a
 * binary file, a deletion, a rename) gets a note beside the file, which the agent deletes once it has chosen.
 */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';
import type { Checkout } from '../../project/checkout.ts';
import { readObjects } from '../loose-objects.ts';
import { fileAt, fromRaw, statsUnder, toRaw } from '../raw-paths.ts';
import { git } from './git.ts';
import { recordOf, remember } from './record.ts';

export const [OURS, THEIRS] = ['this-task', 'already-merged'];
const NOTE = '.taskorch-conflict';
const OUR_MARKER = new RegExp(`^(<+ ${OURS}|>+ ${THEIRS})(:.*)?\r?$`, 'm');
const ANY_MARKER = /^(([<>|])\2{6,}( .*)?|={7})\r?$/gm;
/** Git merges no larger text that Node could read. */
const LARGEST_TEXT = 256 * 2 ** 20;

/** For an agent's prompt, before the list of files. */
export const HOW_TO_RESOLVE = `Other work was merged meanwhile, and conflicts with this task's. In a text, keep what both sides meant and remove the markers (${OURS} is yours). A file whose name ends in ${NOTE} explains a conflict that markers can't show: do what it says, then delete it.`;

/** Blob ids: 1 is the common version, 2 this task's, 3 the other. */
type Sides = Partial<Record<string, string>>;

const markersIn = (text = ''): number => text.match(ANY_MARKER)?.length ?? 0;

function textAt({ top }: Checkout, path: string): string {
  const stats = statsUnder(top)(path);
  return stats?.isFile() && stats.size <= LARGEST_TEXT ? readFileSync(fileAt(top, path), 'latin1') : '';
}

/** Remembers the files that the index has as unmerged, which a save is about to make it forget. */
export async function noteUnmerged(worktree: Checkout): Promise<Map<string, Sides>> {
  const unmerged = new Map<string, Sides>();
  const listed = await git(worktree.top, ['ls-files', '-z', '--unmerged']);
  for (const [, id, stage = '', path = ''] of listed.matchAll(/\d+ (\w+) (\d)\t([^\0]*)\0/g))
    unmerged.set(path, { ...unmerged.get(path), [stage]: id });
  if (unmerged.size === 0) return unmerged;
  const idsOf = (sides: Sides) => Object.values(sides).flatMap((id) => id ?? []);
  const blobs = await readObjects(worktree, [...new Set([...unmerged.values()].flatMap(idsOf))]);
  const count = (id = '') => markersIn(blobs.get(id)?.body.toString('latin1'));
  // Those of the common version, and what each side has added.
  const honest = ({ 1: common, 2: ours, 3: theirs }: Sides) =>
    Math.max(count(ours), count(theirs), count(ours) + count(theirs) - count(common));
  const found = Object.fromEntries([...unmerged].map(([path, sides]) => [path, honest(sides)]));
  // A side that still held an earlier conflict's markers must not make them count as honest.
  const earlier = Object.entries(recordOf(worktree)?.conflicts ?? {}).filter(([path]) => {
    const sides = unmerged.get(path);
    return !sides || idsOf(sides).some((id) => OUR_MARKER.test(blobs.get(id)?.body.toString('latin1') ?? ''));
  });
  remember(worktree, { conflicts: { ...found, ...Object.fromEntries(earlier) } });
  return unmerged;
}

/** Writes a note for each conflict that has no markers. Gives the notes' raw paths. */
export function writeNotes(worktree: Checkout, unmerged: Map<string, Sides>, gitSaid: string): string[] {
  const { top } = worktree;
  const side = (id?: string) => (id ? `git cat-file -p ${id}` : 'no file of this name (deleted or renamed)');
  return [...unmerged].flatMap(([path, sides]) => {
    if (OUR_MARKER.test(textAt(worktree, path))) return [];
    const folder = posix.dirname(path);
    const statOf = statsUnder(top);
    const isBlocked = path.split('/').some((_, at, parts) => {
      const above = at > 0 && statOf(parts.slice(0, at).join('/'));
      return above && !above.isDirectory();
    });
    const note = (isBlocked ? path.replaceAll('/', '_') : path) + NOTE;
    if (!isBlocked) mkdirSync(fileAt(top, folder), { recursive: true });
    const lines = [
      `${path} has a conflict that markers can't show.`,
      ...gitSaid.split('\n').filter((line) => line.includes('CONFLICT') && line.includes(path)),
      `This task's version: ${side(sides[2])}`,
      `The version that is already merged: ${side(sides[3])}`,
      'Leave the file as both changes need it, or delete it. Then delete this note.',
    ];
    writeFileSync(fileAt(top, note), `${lines.join('\n')}\n`, 'latin1');
    return note;
  });
}

/**
 * Those of these files, and of all that ever had a conflict here, that are not resolved. Paths are from the worktree's
 * top. A text may keep as many lines that look like markers as its two sides had, such as a heading's underline.
 */
export async function unresolved(worktree: Checkout, files: string[] = []): Promise<string[]> {
  const known = new Map(Object.entries(recordOf(worktree)?.conflicts ?? {}));
  const statOf = statsUnder(worktree.top);
  // A file may have been renamed with its markers in it.
  const search = ['grep', '-lzE', '--untracked', '--no-color', `^(<+ ${OURS}|>+ ${THEIRS})`];
  const marked = known.size ? (await git(worktree.top, search, { mayRefuse: true })).split('\0').filter(Boolean) : [];
  const paths = new Set([...files.map(toRaw), ...marked, ...[...known.keys()].flatMap((path) => [path, path + NOTE])]);
  const open = [...paths].filter((path) => {
    if (path.endsWith(NOTE)) return statOf(path);
    const text = textAt(worktree, path);
    return OUR_MARKER.test(text) || markersIn(text) > (known.get(path) ?? Number.POSITIVE_INFINITY);
  });
  return open.map(fromRaw).sort();
}
