import { findingLine, type KeptFinding, strengthOf } from '../../../rules/model/changed-tests.ts';
import { testFindingsOf } from '../../../rules/model/state.ts';
import { clip, some } from '../../../rules/text/text.ts';
import { type Finding, findingOn } from '../finding.ts';
import { ofKind, type Trail } from './trail.ts';

const EXPECTED = 'Tests that ask as much as before';

const keyOf = ({ rule, file }: KeptFinding): string => `${rule} ${file}`;

/** What its change does to the tests, and what it did at some earlier time. */
export function changedTests(trail: Trail): Finding[] {
  const { item } = trail;
  if (item.outcome === 'cancelled') return [];
  const finding = findingOn(item);
  const now = testFindingsOf(item);
  const found = now.map((one) => {
    const byPerson = one.answer && strengthOf(one.answer) >= strengthOf('approve');
    const fix = byPerson ? 'Nothing: a person accepted it' : 'Read the diff, and see that the task called for it';
    return finding('changed-tests', byPerson ? 'INFO' : 'WARN', clip(findingLine(one), 400), EXPECTED, fix);
  });
  const standing = new Set(now.map(keyOf));
  const earlier = ofKind(trail, 'tests')
    .flatMap(({ detail }) => detail.findings)
    .filter((one) => one.file && !standing.has(keyOf(one)));
  if (earlier.length === 0) return found;
  const said = clip(`Earlier, but not in its latest change: ${some([...new Set(earlier.map(findingLine))], 3)}`, 400);
  return [...found, finding('changed-tests', 'INFO', said, EXPECTED, 'See that those tests are as they should be')];
}
