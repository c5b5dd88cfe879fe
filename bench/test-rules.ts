// `npm run bench:tests`: how many of a repository's commits the changed-tests text rules flag. It runs no test.
// Exits 1 at 3% or more. Options: --repo FOLDER, --commits COUNT, --run COMMAND.
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { ask, checkoutOf, treeDifference } from '../plugin/git/repository.ts';
import type { Check } from '../plugin/rules/model/config.ts';
import type { TestReview } from '../plugin/rules/tests/review.ts';
import { messageOf } from '../plugin/rules/text/fault.ts';
import { guardAt, reviewFiles } from '../plugin/work/tests/reading.ts';

const RULES = ['switched-off', 'runner-settings', 'gone', 'fewer-cases', 'not-replayed'];
const MOST_FLAGGED = 0.03;

async function main(): Promise<void> {
  const { values } = parseArgs({
    options: {
      repo: { type: 'string', default: '.' },
      commits: { type: 'string', default: '200' },
      run: { type: 'string', default: 'npm test' },
    },
  });
  if (!/^[1-9]\d*$/.test(values.commits))
    throw new Error(`--commits is "${values.commits}". Give a whole number above 0.`);
  const workdir = resolve(values.repo);
  const checkout = checkoutOf(workdir);
  const check = { name: 'test', run: values.run, cwd: '.', tests: 'auto' } as Check;
  const log = await ask(checkout, ['log', '--no-merges', '--min-parents=1', `-${values.commits}`, '--format=%H %s']);
  const reviews: TestReview[] = [];
  for (const line of log.split('\n').filter(Boolean)) {
    const [id = '', ...subject] = line.split(' ');
    const files = await treeDifference(checkout, `${id}^`, id);
    const review = await reviewFiles(workdir, id, files, await guardAt(workdir, id, check));
    if (review.findings.length) console.log(id.slice(0, 7), JSON.stringify(subject.join(' ')));
    for (const { file, why } of review.findings) console.log(`  ${JSON.stringify(file)}: ${why}`);
    reviews.push(review);
  }
  if (reviews.length === 0) throw new Error(`--repo is "${values.repo}". Give a repository with two commits or more.`);
  const row = (name: string, counts: (review: TestReview) => boolean): number => {
    const { length } = reviews.filter(counts);
    console.log(`| ${name} | ${length} | ${((100 * length) / reviews.length).toFixed(1)}% |`);
    return length / reviews.length;
  };
  console.log(`\n| of ${reviews.length} commits | commits | share |\n|---|---|---|`);
  for (const name of RULES) row(name, ({ findings }) => findings.some(({ rule }) => rule === name));
  if (row('any text rule', ({ findings }) => findings.length > 0) >= MOST_FLAGGED) process.exitCode = 1;
  row('would be replayed', ({ restored }) => restored.size > 0);
}

main().catch((error) => {
  console.error(messageOf(error));
  process.exitCode = 2;
});
