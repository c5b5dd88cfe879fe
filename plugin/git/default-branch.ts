import { existsSync } from 'node:fs';
import { type Checkout, checkoutAt, findCheckout, mainTop } from '../project/checkout.ts';
import type { Change, Snapshot } from '../rules/model/change.ts';
import { refValue } from './direct/refs.ts';
import { askIfAny, checkoutOf, filesOf, resolveName } from './repository.ts';

export async function defaultBranch(checkout: Checkout): Promise<{ branch: string; head: string } | undefined> {
  const firstOf = async (branches: (string | undefined)[], places = ['heads']) => {
    for (const branch of branches)
      for (const place of places) {
        const head = branch && (await resolveName(checkout, `refs/${place}/${branch}`));
        if (branch && head) return { branch, head };
      }
    return undefined;
  };
  const target = async (from: Checkout, ref: string) =>
    refValue(from, ref) === ''
      ? undefined
      : (await askIfAny(from, ['symbolic-ref', '-q', ref]))?.replace(/^refs\/(heads|remotes\/origin)\//, '');
  const top = mainTop(checkout.commonDir);
  const main = (top && checkoutAt(top)) || { ...checkout, top: checkout.commonDir };
  return (
    (await firstOf([await target(checkout, 'refs/remotes/origin/HEAD')], ['heads', 'remotes/origin'])) ??
    (await firstOf([await askIfAny(checkout, ['config', 'init.defaultBranch']), 'main', 'master', 'trunk'])) ??
    (await firstOf([await target(main, 'HEAD')]))
  );
}

/**
 * The changes that were left uncommitted on `tip`, in a folder where nothing has been committed since. Work often piles
 * up like that, and this takes one git call a folder where a search for each change would take several.
 */
export async function stillUncommitted(tip: Snapshot, changes: Change[]): Promise<boolean[]> {
  const left = changes.filter(({ committed, head }) => !committed && head === tip.head);
  const unmoved = new Set<string>();
  for (const workdir of new Set(left.map((change) => change.workdir))) {
    const checkout = existsSync(workdir) && findCheckout(workdir);
    if (checkout && (await resolveName(checkout, 'HEAD')) === tip.head) unmoved.add(workdir);
  }
  const suspects = new Set(left.filter(({ workdir }) => unmoved.has(workdir)));
  if (suspects.size === 0) return changes.map(() => false);
  const paths = new Set([...suspects].flatMap(({ files }) => files.map(({ path }) => path)));
  const there = await filesOf(checkoutOf(tip.workdir), tip.tree, [...paths]);
  return changes.map(
    (change) => suspects.has(change) && change.files.some(({ path, after }) => there.get(path) !== after),
  );
}
