/** Gives the text rules what they need from git. */

import { checkoutOf, filesOf } from '../../git/repository.ts';
import { pathInCheckout, textsOf } from '../../git/texts.ts';
import type { FileChange } from '../../rules/model/change.ts';
import type { Check } from '../../rules/model/config.ts';
import { type Guard, guardOf, isTestFile } from '../../rules/tests/files.ts';
import { withReach } from '../../rules/tests/reach.ts';
import { mayHoldTests, reviewTests, type TestReview } from '../../rules/tests/review.ts';
import { isSettingsFile } from '../../rules/tests/settings.ts';
import { editsOf } from './trial.ts';

/** What a check guards in a tree. An earlier tree need not be asked: the first link that differs is in both. */
export async function guardAt(workdir: string, tree: string, check: Check): Promise<Guard> {
  const versions = await filesOf(checkoutOf(workdir), tree);
  return withReach(guardOf(check, pathInCheckout(workdir)), [...versions.keys()], async (paths) => {
    const texts = await textsOf(
      workdir,
      paths.map((path) => versions.get(path)),
    );
    return new Map(paths.map((path) => [path, texts.get(versions.get(path))]));
  });
}

/** `files` are the changes that led to `tree`. */
export async function reviewFiles(
  workdir: string,
  tree: string,
  files: FileChange[],
  guard: Guard,
): Promise<TestReview> {
  const { edits, unread } = await editsOf(
    workdir,
    files.filter(({ path }) => mayHoldTests(path, guard)),
  );
  const old = new Set((await filesOf(checkoutOf(workdir), tree)).keys());
  for (const { path, before } of files) old[before ? 'add' : 'delete'](path);
  const review = reviewTests(edits, guard, [...old]);
  for (const { path: file, before } of unread)
    if (isSettingsFile(file, guard) || (before && isTestFile(file, guard)))
      review.findings.push({
        file,
        rule: 'not-replayed',
        why: "it changed, and is too large or of a kind that can't be compared",
      });
  return review;
}
