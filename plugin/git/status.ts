/** What git itself knows to differ from HEAD. Paths are raw. */
import type { Checkout } from '../project/checkout.ts';
import { readObjects } from './loose-objects.ts';
import { GitFailure, gitWithObjects } from './objects.ts';
import { unzipped } from './raw-paths.ts';
import type { Version } from './repository.ts';
import { WATCHFUL } from './run-git.ts';

export interface Status {
  head?: string;
  headTree?: string;
  branch?: string;
  /** The index's versions, where they are not HEAD's. */
  staged: Map<string, Version>;
  /** The paths whose files may not be the index's, each with the index's version. */
  touched: Map<string, Version>;
  /** The index is sure to be HEAD's tree, with no conflict and nothing that `git add -N` has put there. */
  isIndexHead: boolean;
}

const STATUS = [
  'status',
  '--porcelain=v2',
  '-z',
  '--branch',
  '--no-ahead-behind',
  '--no-renames',
  '--untracked-files=all',
  '--ignore-submodules=dirty',
];

async function treeOfCommit(checkout: Checkout, name: string): Promise<{ commit?: string; tree?: string }> {
  const [[commit, object] = []] = await readObjects(checkout, [name]);
  return { commit, tree: object?.body.toString('latin1').match(/^tree (\w+)/)?.[1] };
}

export async function readStatus(checkout: Checkout): Promise<Status> {
  const [output, guess] = await Promise.all([
    gitWithObjects(checkout, [...WATCHFUL, `--work-tree=${checkout.top}`, ...STATUS]),
    treeOfCommit(checkout, 'HEAD'),
  ]);
  const status: Status = { staged: new Map(), touched: new Map(), isIndexHead: true };
  const version = (mode?: string, id?: string) => (mode === '000000' ? undefined : `${mode} ${id}`);
  for (const row of unzipped(output)) {
    const fields = row.split(' ');
    const [kind, what = '', value = ''] = fields;
    if (kind === 'u' || (kind === '1' && what !== '.M')) status.isIndexHead = false;
    if (kind === '?') status.touched.set(row.slice(2).replace(/\/$/, ''), undefined);
    else if (kind === 'u') status.touched.set(fields.slice(10).join(' '), version(fields[4], fields[8]));
    else if (kind === '1') {
      const [path, indexed] = [fields.slice(8).join(' '), version(fields[4], fields[7])];
      if (what[0] !== '.') status.staged.set(path, indexed);
      if (what[1] !== '.') status.touched.set(path, indexed);
    } else if (what === 'branch.oid' && value !== '(initial)') status.head = value;
    else if (what === 'branch.head' && value !== '(detached)') status.branch = Buffer.from(value, 'latin1').toString();
  }
  const { head, branch } = status;
  // A commit may have been made between the two questions.
  const headTree = head && (guess.commit === head ? guess : await treeOfCommit(checkout, head)).tree;
  if (head ? !headTree : !branch || /^\((unknown|null)\)$/.test(branch))
    throw new GitFailure('HEAD does not name a commit that git can read.');
  return { ...status, headTree };
}
