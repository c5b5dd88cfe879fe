import { type Checkout, checkoutAt, mainTop } from '../project/checkout.ts';
import { askIfAny, resolveName } from './repository.ts';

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
    (await askIfAny(from, ['symbolic-ref', '-q', ref]))?.replace(/^refs\/(heads|remotes\/origin)\//, '');
  const top = mainTop(checkout.commonDir);
  const main = (top && checkoutAt(top)) || { ...checkout, top: checkout.commonDir };
  return (
    (await firstOf([await target(checkout, 'refs/remotes/origin/HEAD')], ['heads', 'remotes/origin'])) ??
    (await firstOf([await askIfAny(checkout, ['config', 'init.defaultBranch']), 'main', 'master', 'trunk'])) ??
    (await firstOf([await target(main, 'HEAD')]))
  );
}
