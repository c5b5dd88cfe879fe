/** An item's change: the one notion of "this work" that checks, reviews, approvals and the landed gate all use. */

/** The working files of a checkout that git does not ignore, committed or not. */
export interface Snapshot {
  /** The project's folder in that checkout. */
  workdir: string;
  /** The id of a git tree. It is HEAD's own tree where nothing is uncommitted, and no tracked plan has a tick. */
  tree: string;
  head?: string;
  branch?: string;
  /** The files are exactly those of `head`. */
  committed: boolean;
  /** When it was taken. */
  at: number;
}

/** What an item's change is measured from. Commits made in its checkout since `at` are its own. */
export type Base = Pick<Snapshot, 'tree' | 'head' | 'branch' | 'at'> & {
  /** The work was done before the item was started, so this is only the last sight of the files from before it. */
  backdated?: true;
};

/** `before` and `after` are a mode and a blob id, as in "100644 3b18e5…", and absent where the file is. */
export interface FileChange {
  /** From the top of the checkout. */
  path: string;
  before?: string;
  after?: string;
  /** A digest of the lines added and removed, which stays the same when others edit the rest of the file. */
  lines?: string;
}

export interface Change extends Snapshot {
  /** Sorted by path. */
  files: FileChange[];
  /** The commit that was checked out when the work began. */
  since?: string;
  /** When its base was taken. Absent where that is a commit, and so no sight of the working files. */
  began?: number;
  /** Another item was still in work in the same folder, or had left files there, so some of the files may be that one's. */
  shared?: boolean;
}

/** Why a tree does not hold a finished change. */
export type Absence = 'uncommitted' | 'unmerged' | 'stashed' | 'discarded' | 'unclear';

/** The paths in which two changes differ. Committing a change, or merging it unaltered, makes no difference. */
export function differingPaths(judged: FileChange[], now: FileChange[]): string[] {
  const [was, is] = [judged, now].map((files) => new Map(files.map((file) => [file.path, file])));
  return [...new Set([...judged, ...now].map(({ path }) => path))].sort().filter((path) => {
    const [then, file] = [was?.get(path), is?.get(path)];
    return !then || !file || (then.after !== file.after && (!then.lines || then.lines !== file.lines));
  });
}

/** Several changes as one, oldest first: each path from its first `before` to its last `after`. */
export function joined(changes: FileChange[][]): FileChange[] {
  const files = new Map<string, FileChange>();
  for (const file of changes.flat()) {
    const first = files.get(file.path);
    files.set(file.path, first ? { path: file.path, before: first.before, after: file.after } : file);
  }
  return [...files.values()].sort((a, b) => (a.path < b.path ? -1 : 1));
}

export const statusOf = ({ before, after }: FileChange): 'added' | 'deleted' | 'modified' =>
  before ? (after ? 'modified' : 'deleted') : 'added';

export const fileLine = (file: FileChange): string => `${statusOf(file).padEnd(8)}  ${file.path}`;
