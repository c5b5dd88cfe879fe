/** What a run's branch does to the means of verifying it, where no gate has looked. */

import { relative } from 'node:path';
import { resolveName, treeDifference } from '../../git/repository.ts';
import type { Checkout } from '../../project/checkout.ts';
import { MARKER } from '../../project/marker.ts';
import { present } from '../../rules/gates/gate.ts';
import { guardOf, isTestFile } from '../../rules/tests/files.ts';
import { some } from '../../rules/text/text.ts';
import type { Tx } from '../../work/call/call.ts';
import type { Caveat } from './shape.ts';

const FILES_NAMED = 20;

export async function unguardedChanges(tx: Tx, checkout: Checkout, base: string, tip: string): Promise<Caveat[]> {
  if (!(await resolveName(checkout, base))) return [];
  const files = await treeDifference(checkout, base, tip);
  const project = relative(checkout.top, tx.call.workspace.location.root).replaceAll('\\', '/');
  const checks = [...tx.config.checks.values()];
  const isTestOf = (path: string, guarding: boolean): boolean =>
    checks.some((check) => Boolean(check.tests) === guarding && isTestFile(path, guardOf(check, project)));
  const tests = files
    .filter(({ path, before }) => before && isTestOf(path, false) && !isTestOf(path, true))
    .map(({ path, after }) => `${path} (${after ? 'edited' : 'deleted'})`);
  const configs = files.map(({ path }) => path).filter((path) => `/${path}`.includes(`/${MARKER}/config.`));
  return present<Caveat>([
    tests.length > 0 && { kind: 'changed-tests', text: `No check guards these: ${some(tests, FILES_NAMED)}` },
    configs.length > 0 && { kind: 'changed-config', text: some(configs, FILES_NAMED) },
  ]);
}
