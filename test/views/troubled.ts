import { codeWith, REASON, shop } from '../changed-tests/shop.ts';
import { addWorktree, commit } from '../support/worktrees.ts';

/** A project with one item in each kind of trouble. */
export async function troubledShop() {
  const s = await shop({ schemas: { group: {} } });
  const branch = addWorktree(s.project, 'coupons');
  const unmerged = await s.create({ title: 'Coupons' });
  await s.advance(unmerged, 'start', { workdir: branch.dir });
  commit(branch, { 'coupons.mjs': 'export {};\n' });
  await s.advance(unmerged, 'complete', { workdir: branch.dir });
  const behind = await s.create({ title: 'Coupon banner' });
  await s.link(unmerged, behind);

  const waived = await s.begin({ title: 'Receipts' });
  await s.asPerson('waive', waived, 'test', '--reason', 'Red on main');
  await s.finish(waived);

  const parentId = await s.create({ title: 'Tax', type: 'group', tags: 'test-first' });
  const unverified = await s.create({ title: 'Tax tests', parentId });
  await s.create({ title: 'Tax code', parentId });
  await s.finish(unverified);

  const failing = await s.begin({ title: 'Rounding' });
  s.project.write('price.mjs', codeWith(5));
  await s.finish(failing);
  s.project.write('price.mjs', codeWith(2));

  const changed = await s.begin({ title: 'Triple prices' });
  s.triple();
  await s.finish(changed);
  const explain = async () => {
    await s.note(changed, 'test-changes', REASON);
    await s.finish(changed);
  };
  return { ...s, unmerged, behind, waived, parentId, unverified, failing, changed, explain };
}
