/** Where a finished change may have gone: into history, another file, a stash, or later commits of its own branch. */
import { type Checkout, findCheckout } from '../project/checkout.ts';
import type { Change, FileChange, Snapshot } from '../rules/model/change.ts';
import { madeIn } from './authorship.ts';
import { Contents } from './contents.ts';
import {
  type Commit,
  commitsIn,
  filesOf,
  rangeOf,
  reflogOf,
  resolveName,
  secondOf,
  stashesOf,
  tipOf,
  treeDifference,
  type Version,
} from './repository.ts';

/** How many new files are searched for one that was renamed. */
const MOST_CANDIDATES = 500;

export const pathsOf = (files: FileChange[]) => files.map(({ path }) => path);

export const versionsIn = (commits: Commit[], path: string): Version[] => [
  ...new Set(commits.flatMap(({ files }) => files.filter((file) => file.path === path).map(({ after }) => after))),
];

export class Traces {
  readonly contents: Contents;
  private stashes?: ReturnType<typeof stashesOf>;

  constructor(
    readonly checkout: Checkout,
    readonly here: Snapshot,
    readonly present: Map<string, string>,
  ) {
    this.contents = new Contents(checkout);
  }

  /** Those of `files` that none of their versions holds. */
  async missingFrom(files: FileChange[], versions: (file: FileChange) => Version[]): Promise<FileChange[]> {
    const open = files.filter((file) => !versions(file).includes(file.after));
    await this.contents.load(open.flatMap((file) => [file.before, file.after, ...versions(file)]));
    return open.filter((file) => !versions(file).some((version) => this.contents.holds(file, version)));
  }

  /** The commits up to `tip` that touched these files since the work began. An older version proves nothing. */
  async history(change: Change, files: FileChange[], tip = this.here.head): Promise<Commit[]> {
    if (!tip || tip === change.since || files.length === 0) return [];
    const known = !change.since || (await resolveName(this.checkout, change.since));
    const range = known ? rangeOf(change.since, tip) : [tip, `--max-age=${secondOf(change.at)}`];
    return commitsIn(this.checkout, range, pathsOf(files));
  }

  /** The files as committed when the change was finished; undefined if that commit is not in this repository. */
  async atFinish({ head }: Change, files: FileChange[]): Promise<Map<string, string> | undefined> {
    return head && (await resolveName(this.checkout, head)) ? filesOf(this.checkout, head, pathsOf(files)) : undefined;
  }

  /** Those of `files` that are not held under another name. */
  async notRenamed(change: Change, files: FileChange[]): Promise<FileChange[]> {
    const gone = files.filter(({ path, after }) => after && !this.present.has(path));
    const from = gone.length > 0 && change.head && (await resolveName(this.checkout, change.head));
    if (!from) return files;
    const own = new Set(pathsOf(change.files));
    const added = (await treeDifference(this.checkout, from, this.here.tree))
      .filter(({ path, before }) => !before && !own.has(path))
      .slice(0, MOST_CANDIDATES);
    await this.contents.load([...added, ...gone].map(({ after }) => after));
    const heirs = (file: FileChange) =>
      gone.includes(file) ? added.filter(({ after }) => this.contents.resembles(file.after, after)) : [];
    const commits = await this.history(change, gone.flatMap(heirs));
    return this.missingFrom(files, (file) =>
      heirs(file).flatMap(({ path, after }) => [after, ...versionsIn(commits, path)]),
    );
  }

  /** The commits that the change's own branch has made since the finish, also if that branch is deleted. */
  async revisions({ branch, workdir, at }: Change): Promise<Set<string>> {
    const { checkout, here } = this;
    const there = workdir ? findCheckout(workdir) : undefined;
    const log = branch ? await reflogOf(checkout, `refs/heads/${branch}`) : [];
    if (log.length > 0) return madeIn(checkout, log, at);
    if (!branch) {
      const linked = there?.commonDir === checkout.commonDir && there.gitDir !== there.commonDir;
      return linked ? madeIn(checkout, await reflogOf(there, 'HEAD'), at) : new Set();
    }
    if (!here.head) return new Set();
    const recent = `--max-age=${secondOf(at)}`;
    const merges = (await commitsIn(checkout, ['--merges', recent, here.head]))
      .filter(({ subject }) => subject.includes(`'${branch}'`) || subject.endsWith(`/${branch}`))
      .map(({ parents: [into, from] }) => [into, from]);
    const forwards = (await reflogOf(checkout, 'HEAD')).flatMap(({ id, subject }, place, all) =>
      subject.startsWith(`merge ${branch}: `) ? [[all[place + 1]?.id, id]] : [],
    );
    const made = new Set<string>();
    for (const [into, from] of [...merges, ...forwards])
      if (into && from) for (const { id } of await commitsIn(checkout, [recent, ...rangeOf(into, from)])) made.add(id);
    return made;
  }

  /** The name of the newest stash that has any of these files' edits. */
  async stashed(change: Change, files: FileChange[]): Promise<string | undefined> {
    this.stashes ??= stashesOf(this.checkout);
    for (const { id, name, second, trees } of files.length > 0 ? await this.stashes : []) {
      if (second < secondOf(change.at)) continue;
      const held = new Map<string, Version>();
      for (const { path, after } of await treeDifference(this.checkout, `${id}^`, id)) held.set(path, after);
      for (const tree of trees.slice(1))
        for (const [path, version] of await filesOf(this.checkout, tree, pathsOf(files))) held.set(path, version);
      const missing = await this.missingFrom(files, ({ path }) => (held.has(path) ? [held.get(path)] : []));
      if (missing.length < files.length) return name;
    }
    return undefined;
  }

  /** Whether any of these edits is plainly absent here, and in a stash. */
  async isShelved(change: Change, files: FileChange[]): Promise<boolean> {
    const { contents, present } = this;
    const altered = change.committed ? [] : files.filter(({ path, after }) => present.get(path) !== after);
    if (altered.length === 0) return false;
    this.stashes ??= stashesOf(this.checkout);
    if ((await this.stashes).length === 0) return false;
    await contents.load(altered.flatMap(({ path, before, after }) => [before, after, present.get(path)]));
    const absent = altered.filter((file) => contents.lacks(file, present.get(file.path)));
    return (await this.stashed(change, absent)) !== undefined;
  }

  /** Whether these files' edits were committed, at the finish or on the change's branch since. */
  async committed(change: Change, files: FileChange[]): Promise<boolean> {
    if (change.committed) return true;
    const finished = await this.atFinish(change, files);
    const tip = await tipOf(this.checkout, change.branch);
    const commits = tip ? await this.history(change, files, tip) : [];
    const missing = await this.missingFrom(files, ({ path }) => [
      ...(finished ? [finished.get(path)] : []),
      ...versionsIn(commits, path),
    ]);
    if (missing.length === 0) return true;
    const made = await this.revisions(change);
    const revised = commits.filter(({ id }) => made.has(id) && id !== change.head);
    return missing.every(({ path }) => versionsIn(revised, path).length > 0);
  }
}
