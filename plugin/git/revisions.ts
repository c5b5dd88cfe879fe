/** A change that was revised after its finish, as for a review, and came here in that form. */
import type { Change, FileChange } from '../rules/model/change.ts';
import { type Commit, commitsIn, resolveName, secondOf } from './repository.ts';
import { pathsOf, type Traces, versionsIn } from './traces.ts';

/** Those of `files` that did not arrive in the form that their branch gave them after the finish. */
async function notInBranchForm(
  traces: Traces,
  change: Change,
  files: FileChange[],
  history: Commit[],
): Promise<FileChange[]> {
  const made = [...(await traces.revisions(change))].filter((id) => id !== change.head);
  if (made.length === 0) return files;
  const commits = await commitsIn(traces.checkout, ['--no-walk', ...made], pathsOf(files));
  const arrived = new Set(history.map(({ id }) => id));
  const finished = await traces.atFinish(change, files);
  const missing: FileChange[] = [];
  for (const file of files) {
    const versions = [traces.present.get(file.path), ...versionsIn(history, file.path)];
    const edits = commits.flatMap(({ id, parents, files: touched }) =>
      touched
        .filter(({ path, after }) => path === file.path && after !== finished?.get(path))
        // A merge that only brings in others' edits of the file is no new form of an uncommitted one.
        .filter(() => parents.length < 2 || finished?.get(file.path) === file.after)
        .map(({ after }) => ({ id, before: file.before, after })),
    );
    await traces.contents.load([file.before, file.after, ...versions, ...edits.map(({ after }) => after)]);
    const came = edits.some(
      (edit) =>
        !traces.contents.lacks(file, edit.after) &&
        (arrived.has(edit.id) || versions.some((version) => traces.contents.holds(edit, version))),
    );
    if (!came) missing.push(file);
  }
  return missing;
}

/**
 * A squashed and deleted branch leaves no log. But the commit that brought the rest of the change also brought new
 * lines to its places in these files. After a conflict, those places were no longer as before, and nothing is claimed.
 */
async function notSquashedIn(traces: Traces, change: Change, files: FileChange[]): Promise<FileChange[]> {
  const { checkout, contents } = traces;
  if (files.length === 0 || !change.head || !(await resolveName(checkout, change.head))) return files;
  const commits = (await traces.history(change, change.files)).filter(({ second }) => second >= secondOf(change.at));
  const drafts = (await traces.history(change, files, change.head)).flatMap((commit) => commit.files);
  const edits = [...change.files, ...drafts, ...commits.flatMap((commit) => commit.files)];
  await contents.load(edits.flatMap(({ before, after }) => [before, after]));
  const editIn = (commit: Commit, { path }: FileChange) => commit.files.find((edit) => edit.path === path);
  const brings = (commit: Commit, file: FileChange) => {
    const edit = editIn(commit, file);
    return !!edit && !contents.holds(file, edit.before) && contents.holds(file, edit.after);
  };
  // What the branch had before the finish is less than the change, and no revision of it.
  const isDraft = (file: FileChange, edit: FileChange) =>
    drafts
      .filter(({ path }) => path === file.path)
      .flatMap((draft) => [draft, { before: file.before, after: draft.after }])
      .some((draft) => contents.digest(draft) === contents.digest(edit));
  const revises = (commit: Commit, file: FileChange) => {
    const edit = editIn(commit, file);
    if (!edit || !contents.lacks(file, edit.before) || contents.lacks(file, edit.after) || isDraft(file, edit))
      return false;
    return contents.addsMostOf(file, edit) || change.files.some((other) => brings(commit, other));
  };
  return files.filter((file) => !commits.some((commit) => revises(commit, file)));
}

/** Those of `files` that did not arrive in a later form. `history` has the commits here that touched them. */
export async function notRevised(
  traces: Traces,
  change: Change,
  files: FileChange[],
  history: Commit[],
): Promise<FileChange[]> {
  if (history.length === 0) return files;
  return notSquashedIn(traces, change, await notInBranchForm(traces, change, files, history));
}
