/** The versions of an item's test files that its tests must not have fallen behind. */

import { checkoutOf, filesOf } from '../../git/repository.ts';
import { uncommittedAt } from '../../git/texts.ts';
import type { Base, FileChange } from '../../rules/model/change.ts';
import { type Change, joined } from '../../rules/model/change.ts';
import type { GivenAnswer } from '../../rules/model/changed-tests.ts';
import { strengthOf } from '../../rules/model/changed-tests.ts';
import type { TestAnswer } from '../../rules/model/config.ts';
import type { Item } from '../../rules/model/item.ts';
import { groupBy } from '../../rules/model/lists.ts';
import type { Stateful } from '../../rules/model/state.ts';
import { examinationOf, markExamined, owedChecks, roundOf, testFindingsOf } from '../../rules/model/state.ts';
import { isTestFirst } from '../../rules/policy/policy.ts';
import type { KeptChange } from '../../store/history/changes.ts';
import { finishesUnder, testAnswers } from '../../store/history/changes.ts';
import type { Tx } from '../call/call.ts';
import { changeAt, keepAs } from '../changes/change.ts';
import { askGit } from '../changes/sight.ts';
import type { Whereabouts } from '../changes/whereabouts.ts';

const MOST_ANSWERS = 500;

interface Asked {
  item: Item;
  base: Base;
  change: Change;
  needs: TestAnswer;
  concerns(path: string): boolean;
}

/** What earlier items and tasks have answered for is not asked again, and is what later edits are compared with. */
async function withAnswers(
  tx: Tx,
  { item, change, needs }: Asked,
  since: number,
  files: FileChange[],
): Promise<FileChange[]> {
  if (files.length === 0) return files;
  const isEnough = ({ purpose }: KeptChange) => strengthOf(purpose.split(':')[1] as GivenAnswer) >= strengthOf(needs);
  const answers = (await testAnswers(tx.db, MOST_ANSWERS)).filter(
    (one) => isEnough(one) && !(one.itemId === item.id && one.round === roundOf(item)),
  );
  const below = new Set(item.children ? (await finishesUnder(tx.db, item)).map(({ itemId }) => itemId) : []);
  const leadsHere = ({ itemId, workdir, at }: KeptChange) =>
    below.has(itemId) || (workdir === change.workdir && at >= since);
  return files.flatMap((file) => {
    const given = answers.flatMap(
      (answer) =>
        answer.change?.files.filter(({ path }) => path === file.path).map(({ after }) => ({ answer, after })) ?? [],
    );
    const latest = given.find(({ answer }) => leadsHere(answer));
    if (given.some(({ answer, after }) => after === file.after && (after !== undefined || leadsHere(answer))))
      return [];
    return [latest ? { ...file, before: latest.after } : file];
  });
}

/**
 * Each is a list of files from an earlier version to the present one. The first is the item's own change. The others
 * also go back over what was uncommitted when it started, and over what its `test-first` tasks wrote.
 */
export async function baselinesOf(tx: Tx, asked: Asked): Promise<FileChange[][]> {
  const { item, base, change, concerns } = asked;
  const { workdir } = change;
  const dirty = await askGit(tx, ['uncommitted', base.head, base.tree], () => uncommittedAt(workdir, base));
  const own = change.files.filter(({ path }) => concerns(path));
  const tasks = isTestFirst(item) || owedChecks(item).length ? await finishesUnder(tx.db, item) : [];
  const written = tasks.flatMap((kept) => kept.change?.files ?? []).filter(({ after }) => after);
  const earlier = [
    { since: dirty.since, files: dirty.files },
    { since: base.at, files: joined([written.map(({ path, after }) => ({ path, before: after }))]) },
  ];
  const baselines = [await withAnswers(tx, asked, base.at || dirty.since, own)];
  for (const { since, files } of earlier) {
    const wanted = files.filter(({ path }) => concerns(path));
    if (wanted.length === 0) continue;
    const paths = wanted.map(({ path }) => path);
    const now = await askGit(tx, ['versions', change.tree, paths], () =>
      filesOf(checkoutOf(workdir), change.tree, paths),
    );
    const further = wanted
      .map(({ path, before }) => ({ path, before, after: now.get(path) }))
      .filter(({ before, after }) => before !== after);
    const open = await withAnswers(tx, asked, since, further);
    const others = (baselines[0] ?? []).filter(({ path }) => !open.some((file) => file.path === path));
    if (open.length) baselines.push([...others, ...open]);
  }
  return baselines;
}

/** Keeps the files for which findings have been answered, so that ancestors and later items need no second answer. */
export async function keepAnswers(
  tx: Tx,
  item: Item,
  next: Stateful,
  where: Whereabouts,
  given?: 'waive',
): Promise<Stateful> {
  const examination = examinationOf(next);
  const open = testFindingsOf(next).filter((finding) => !finding.answer);
  const { change } = open.length ? await changeAt(tx, item, where) : {};
  if (!examination || !change) return next;
  for (const [kind, findings] of groupBy(open, ({ needs }) => given ?? needs)) {
    const files = findings.flatMap(({ file: path, version: after }) => (path ? [{ path, after }] : []));
    await keepAs(tx, item, `answer:${kind}:${roundOf(item)}:${tx.db.now}`, where.workdir, { ...change, files });
  }
  const findings = examination.findings.map((finding) => ({
    ...finding,
    answer: finding.answer ?? given ?? finding.needs,
  }));
  return markExamined(next, { ...examination, findings });
}
