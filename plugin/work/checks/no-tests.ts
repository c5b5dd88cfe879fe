import type { RunResult } from '../../checks/run.ts';
import { checkoutOf, filesOf } from '../../git/repository.ts';
import { pathInCheckout } from '../../git/texts.ts';
import type { Snapshot } from '../../rules/model/change.ts';
import type { Check } from '../../rules/model/config.ts';
import { foundNoTests } from '../../rules/tests/failure.ts';
import { guardOf, holdsTestsByName } from '../../rules/tests/files.ts';
import { orFailure } from '../changes/sight.ts';

/** Some runners fail where they find no test. That is no failure in a project that has none. */
export async function hasNoTestsYet(
  check: Check,
  { output, status }: RunResult,
  snapshot?: Snapshot,
): Promise<boolean> {
  if (status !== 'failed' || !check.tests || !snapshot || !foundNoTests(output)) return false;
  const { workdir, tree } = snapshot;
  const files = await orFailure(() => filesOf(checkoutOf(workdir), tree));
  const guard = guardOf(check, pathInCheckout(workdir));
  return files instanceof Map && ![...files.keys()].some((path) => holdsTestsByName(path, guard));
}

/** The output that is kept of such a run. */
export const NO_TESTS_YET = 'The project has no tests yet.';
