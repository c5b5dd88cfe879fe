/** Done work that is not where it is needed. Unlike the other rules, these ask git how things stand now. */

import { present } from '../../../rules/gates/gate.ts';
import { landed } from '../../../rules/gates/landed.ts';
import { ancestorIds, type Item } from '../../../rules/model/item.ts';
import { clip } from '../../../rules/text/text.ts';
import { HIDDEN } from '../../../store/sql/reach.ts';
import type { Tx } from '../../../work/call/call.ts';
import { advice, gather } from '../../../work/gates/facts.ts';
import { outsideDefaultBranch, placeWords } from '../../../work/standing/done-work.ts';
import { type Finding, findingOn } from '../finding.ts';

/** What the landed gate would hold against `waiting`. */
async function lackedBy(tx: Tx, waiting: Item): Promise<Finding[]> {
  const facts = await gather(tx, waiting, { trigger: 'complete', cascade: true });
  const { landing } = facts;
  if (!landing) return [];
  return landing.unlanded.flatMap((one) => {
    const finding = findingOn({ id: one.itemId === HIDDEN ? waiting.id : one.itemId });
    const obstacle = { ...landing, unlanded: [one] };
    const fix = advice(tx.call, facts, { landed: obstacle }).join(' ');
    return present(landed.forPerson(obstacle, waiting)).map(({ text }) =>
      finding('unlanded', 'WARN', clip(`${waiting.id} can't finish: ${text}`, 400), 'Its change landed', fix),
    );
  });
}

export async function unlandedWork(tx: Tx, top: Item, below: Item[]): Promise<Finding[]> {
  const aboveDone = new Set(below.filter(({ outcome }) => outcome === 'done').flatMap(ancestorIds));
  const found = new Map<string | undefined, Finding>();
  // Parents come first, so the nearest one has the last word on a task.
  for (const item of [top, ...below.filter(({ id }) => aboveDone.has(id))]) {
    if (item.role !== 'terminal') for (const finding of await lackedBy(tx, item)) found.set(finding.itemId, finding);
  }
  for (const { item, place } of await outsideDefaultBranch(tx, top)) {
    if (found.has(item.id)) continue;
    const said = clip(`Done, but ${placeWords(place)}`, 400);
    const expected = `Its change in ${place.defaultBranch ?? 'the default branch'}`;
    found.set(item.id, findingOn(item)('unmerged', 'INFO', said, expected, 'Say so when you report it as done'));
  }
  return [...found.values()];
}
