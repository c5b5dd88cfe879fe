import { groupBy } from '../../../rules/model/lists.ts';
import { afterNeeds } from '../../../rules/model/order.ts';
import type { Tree } from '../batches.ts';
import type { Finding } from '../finding.ts';
import { findingOn } from '../finding.ts';

/**
 * Dependencies that the others imply. Each open item has a start and a finish; the moments that must come before
 * each are kept as bits. A wait for `review` implies only its blocker's start, and is implied only by its finish.
 */
export function redundantDependencies({ root, above, below, waits }: Tree): Finding[] {
  const items = [...above, root, ...below].filter((item) => item.role !== 'terminal');
  const edges = [
    ...items.map(({ id }) => ({ from: `start ${id}`, to: `finish ${id}` })),
    ...items.flatMap(({ id, parentId }) => [
      { from: `start ${parentId}`, to: `start ${id}` },
      { from: `finish ${id}`, to: `finish ${parentId}` },
    ]),
    ...waits.map(({ blocker, blocked, unblockAt }) => ({
      from: `${(unblockAt ?? 'terminal') === 'terminal' ? 'finish' : 'start'} ${blocker}`,
      to: `start ${blocked}`,
    })),
  ];
  const into = groupBy(edges, (edge) => edge.to);
  const needsOf = (moment: string): string[] => (into.get(moment) ?? []).map((edge) => edge.from);
  const inside = new Set(below.filter((item) => item.role !== 'terminal').map((item) => item.id));
  const judged = waits
    .filter((wait) => inside.has(wait.blocked))
    .map((wait) => ({ ...wait, moment: `${wait.unblockAt === 'work' ? 'start' : 'finish'} ${wait.blocker}` }));
  const bits = new Map([...new Set(judged.map((wait) => wait.moment))].map((moment, at) => [moment, 1n << BigInt(at)]));
  const before = new Map<string, bigint>();
  for (const moment of afterNeeds([...into.keys()], needsOf)) {
    before.set(
      moment,
      needsOf(moment).reduce((all, need) => all | (before.get(need) ?? 0n) | (bits.get(need) ?? 0n), 0n),
    );
  }
  return judged.flatMap(({ blocker, blocked, moment }): Finding[] => {
    const bit = bits.get(moment) ?? 0n;
    const through = into.get(`start ${blocked}`)?.find(({ from }) => (before.get(from) ?? 0n) & bit);
    if (!through) return [];
    const found = `waits for ${blocker} directly, and through ${through.from.split(' ')[1]}`;
    const fix = `Delete the dependency on ${blocker}.`;
    return [findingOn({ id: blocked })('redundant-dependency', 'INFO', found, 'no implied link', fix)];
  });
}
