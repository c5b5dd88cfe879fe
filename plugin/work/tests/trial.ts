/** Runs of a check on a scratch copy. They are no evidence, as they are not of the item's files. */

import { join } from 'node:path';
import { wayBackTo } from '../../checks/editable.ts';
import { type RunResult, runCommand } from '../../checks/run.ts';
import type { Original } from '../../checks/scratch-copy.ts';
import { inScratchCopy } from '../../checks/scratch-copy.ts';
import { checkoutOf } from '../../git/repository.ts';
import { takeSnapshot } from '../../git/snapshot.ts';
import { ignoredEntries, pathInCheckout, textsOf } from '../../git/texts.ts';
import type { Change, FileChange } from '../../rules/model/change.ts';
import type { Check } from '../../rules/model/config.ts';
import type { Item } from '../../rules/model/item.ts';
import type { Overlay, TextEdit } from '../../rules/tests/review.ts';
import { messageOf } from '../../rules/text/fault.ts';
import type { Call } from '../call/call.ts';
import { apartFromMarks } from '../changes/plan-marks.ts';
import { orFailure } from '../changes/sight.ts';
import { fingerprintOf, identityOf, variablesOf } from '../checks/one-run.ts';
import { sharedRun } from '../checks/shared-run.ts';

/** Or these tools would write to the real virtual environment, which the copy only links to. */
const LEAVE_ALONE = { PYTHONDONTWRITEBYTECODE: '1', UV_NO_SYNC: '1' };

export interface Subject {
  item: Item;
  check: Check;
  workdir: string;
}

async function originalOf(workdir: string): Promise<Original> {
  return { top: checkoutOf(workdir).top, ignored: await ignoredEntries(workdir) };
}

/** The output has the copy's paths as those of the real folder. */
async function runOnCopy(
  { item, check, workdir }: Subject,
  overlay: Overlay,
  withoutBuilds: boolean,
  signal?: AbortSignal,
): Promise<RunResult> {
  try {
    const original = { ...(await originalOf(workdir)), withoutBuilds };
    return await inScratchCopy(original, overlay, async (top) => {
      const folder = join(top, pathInCheckout(workdir));
      const env = { ...variablesOf({ item, workdir: folder }, check), ...LEAVE_ALONE };
      let result = await runCommand(check, { workdir: folder, env, signal });
      for (let tries = check.retries ?? 0; tries > 0 && result.status === 'failed'; tries--)
        result = await runCommand(check, { workdir: folder, env, signal });
      return { ...result, output: result.output.replaceAll(top, original.top) };
    });
  } catch (error) {
    return { status: 'failed', output: `The copy could not be made: ${messageOf(error)}`, durationMs: 0 };
  }
}

export async function trial(call: Call, subject: Subject, overlay: Overlay, withoutBuilds = false): Promise<RunResult> {
  const { check, workdir } = subject;
  const files = await orFailure(() => apartFromMarks(call, () => takeSnapshot(workdir)));
  const identity =
    files && 'tree' in files
      ? [...identityOf(subject, check, await fingerprintOf(call, check, files)), [...overlay], withoutBuilds]
      : undefined;
  return sharedRun(call, check.name, identity, (signal) => runOnCopy(subject, overlay, withoutBuilds, signal));
}

/** The overlay that takes a change back, but for what `keep` leaves of each file; or why a run on that would say nothing. */
export async function takenBack(
  { check, workdir }: Subject,
  { files }: Change,
  keep: (edit: TextEdit) => string | undefined = ({ before }) => before,
): Promise<Overlay | string> {
  const wayBack = wayBackTo(await originalOf(workdir), check);
  if (wayBack) return wayBack;
  const { edits, unread } = await editsOf(workdir, files);
  const [lost] = unread.filter(({ before }) => before);
  if (lost) return `${lost.path} can't be put back as it was`;
  const kept = edits.map((edit) => ({ ...edit, text: keep(edit) })).filter(({ text, after }) => text !== after);
  return new Map(kept.map(({ path, text }) => [path, text]));
}

/** The texts of these changes, and the changes that have none. */
export async function editsOf(
  workdir: string,
  files: FileChange[],
): Promise<{ edits: TextEdit[]; unread: FileChange[] }> {
  const texts = await textsOf(
    workdir,
    files.flatMap(({ before, after }) => [before, after]),
  );
  const isRead = ({ before, after }: FileChange) => [before, after].every((version) => !version || texts.has(version));
  return {
    edits: files
      .filter(isRead)
      .map(({ path, before, after }) => ({ path, before: texts.get(before), after: texts.get(after) })),
    unread: files.filter((file) => !isRead(file)),
  };
}
