/** Edits that can make a check easier to pass, and that no gate looked at. */

import { statusOf } from '../../rules/model/change.ts';
import { isKnownTest } from '../../rules/tests/files.ts';
import { some } from '../../rules/text/text.ts';
import { changesOf, isFinish } from '../../store/history/changes.ts';
import type { Tx } from '../../work/call/call.ts';
import { caveatOn } from './caveats.ts';
import type { Scope } from './scope.ts';
import type { Caveat } from './shape.ts';

const CONFIG = /(^|\/)\.taskorchestrator\/config\.ya?ml$/;
const FILES_NAMED = 10;

export async function unexaminedEdits({ db }: Tx, { trails }: Scope): Promise<Caveat[]> {
  const caveats: Caveat[] = [];
  for (const { item, policy } of trails.filter(({ item }) => item.outcome === 'done' && item.children === 0)) {
    const files = (await changesOf(db, item.id)).findLast(isFinish)?.change?.files ?? [];
    const isGuarded = [...policy.checks, ...policy.deferredChecks].some(({ tests }) => tests);
    const tests = isGuarded ? [] : files.filter((file) => isKnownTest(file.path) && statusOf(file) !== 'added');
    const named = tests.map((file) => `${file.path} (${statusOf(file)})`);
    if (named.length)
      caveats.push(caveatOn(item, 'changed-tests', some(named, FILES_NAMED), 'no check guards its tests'));
    for (const { path } of files) if (CONFIG.test(path)) caveats.push(caveatOn(item, 'changed-config', path));
  }
  return caveats;
}
