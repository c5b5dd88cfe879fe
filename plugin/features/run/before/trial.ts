/** Tries the checks in a fresh worktree, since no agent can mend what such a worktree lacks. */

import { existsSync } from 'node:fs';
import { isAbsolute, join, relative } from 'node:path';
import { type RunResult, runCommand } from '../../../checks/run.ts';
import { checkoutOf, treeOf } from '../../../git/repository.ts';
import { dropBranch } from '../../../git/worktrees/branches.ts';
import { openWorktree, removeWorktree } from '../../../git/worktrees/worktree.ts';
import type { Check } from '../../../rules/model/config.ts';
import { excerptOf } from '../../../rules/output/excerpt.ts';
import { couldNotRun } from '../../../rules/tests/failure.ts';
import { messageOf } from '../../../rules/text/fault.ts';
import { runOn } from '../../../store/history/evidence.ts';
import { variablesOf } from '../../../work/checks/one-run.ts';
import { requireTip } from '../item/take-up.ts';
import { itemBranch } from '../sitting/scope.ts';
import { prepareWorktree } from '../sitting/setup.ts';
import type { Sitting } from '../sitting/sitting.ts';
import type { Preflight } from './preflight.ts';

const MISSING =
  /(?:Cannot find (?:module|package)|Failed to resolve import|No module named|no such file or directory, \w+) ['"]([^'"\n]+)['"]/gi;
const ENVIRONMENTS = ['.venv', 'venv'];
const REMEDY =
  'A fresh worktree has only committed files. Install packages with `worktree_setup` in the config, such as `worktree_setup: npm ci`, and list ignored files such as .env in .worktreeinclude.';

/** Something that the output says is missing, and that the person's checkout has. A plan may be to write the rest. */
function onlyInCheckout(root: string, workdir: string, { cwd }: Check, output: string): string | undefined {
  for (const [words, name = ''] of output.matchAll(MISSING)) {
    const packaged = join('node_modules', ...name.split('/').slice(0, name.startsWith('@') ? 2 : 1));
    const places = isAbsolute(name)
      ? [relative(workdir, name)]
      : /^no module named/i.test(words)
        ? ENVIRONMENTS
        : [join(cwd, name), ...(name.startsWith('.') ? [] : [packaged, join(cwd, packaged)])];
    const found = places.find((place) => existsSync(join(root, place)) && !existsSync(join(workdir, place)));
    if (found) return found;
  }
  return undefined;
}

async function cannotRun(
  sitting: Sitting,
  workdir: string,
  tip: string,
  check: Check,
  { exitCode = 0, output }: RunResult,
) {
  const { root } = sitting.location;
  if (couldNotRun(exitCode, output)) return 'its command was not found';
  const lacking = onlyInCheckout(root, workdir, check, output);
  if (lacking) return `it needs ${lacking}, which only your checkout has`;
  const tree = await treeOf(checkoutOf(root), tip);
  const atHome = await (await sitting.call()).read(({ db }) => runOn(db, check, root, tree));
  return atHome?.status === 'passed' ? 'it passed on the same files in your checkout' : undefined;
}

const trialId = ({ record }: Sitting): string => `trial-${record.scope}`;

export async function clearTrial(sitting: Sitting): Promise<void> {
  await removeWorktree(sitting.location, trialId(sitting));
  await dropBranch(sitting.location.root, itemBranch(sitting.record.scope, 'trial'));
}

/** It closes the run if they can't run there. A check that runs and fails may be what the plan is for. */
export async function tryChecks(sitting: Sitting, checks: Preflight['checks']): Promise<void> {
  const { location, record, signal } = sitting;
  const from = await requireTip(sitting, record.branch);
  const branch = itemBranch(record.scope, 'trial');
  try {
    const worktree = await openWorktree(location, { itemId: trialId(sitting), branch, from });
    const { workdir } = worktree;
    const { failure, warnings } = await prepareWorktree(await sitting.call(), worktree, signal);
    for (const warning of warnings) sitting.warnOnce(warning);
    if (failure) throw new Error(failure);
    for (const { check, item } of checks) {
      const result = await runCommand(check, { workdir, env: variablesOf({ item, workdir }, check), signal });
      if (result.status === 'passed' || signal.aborted) continue;
      const cause = result.status === 'failed' && (await cannotRun(sitting, workdir, from, check, result));
      if (cause)
        throw new Error(
          `Check ${check.name} can't run in a fresh worktree: ${cause}. ${REMEDY}\n${excerptOf(result.output, 600)}`,
        );
      const ending = result.status === 'failed' ? 'fails' : 'times out';
      sitting.say(
        'warning',
        `Check ${check.name} ${ending} before any work is done. What it guards merges only once it passes.`,
      );
    }
  } catch (error) {
    if (!signal.aborted) sitting.halt('setup', messageOf(error));
  }
  await clearTrial(sitting);
}
