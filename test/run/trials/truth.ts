import { expect } from 'vitest';

/** The refs of the tasks in each of a run's four lists. */
interface Ends {
  done?: string[];
  blocked?: string[];
  waiting?: string[];
  remaining?: string[];
}

/**
 * The exit code, the JSON, the store, the branch and the report all say that the tasks ended so.
 * Gives the store and the report, for what else a test asks of them.
 */
export async function expectTruth(p, outcome, { done = [], blocked = [], waiting = [], remaining = [] }: Ends) {
  const open = [...blocked, ...waiting, ...remaining];
  const tasks = (list: string) => outcome.ends[list]?.filter((ref) => ref !== 'root');
  expect(
    { done: tasks('done'), blocked: tasks('blocked'), waiting: tasks('waiting'), remaining: tasks('remaining') },
    outcome.text,
  ).toEqual({ done, blocked, waiting, remaining });
  expect(outcome.code, outcome.text).toBe(open.length ? 1 : 0);
  expect(outcome.json.branch).toBe(p.branch());
  expect(p.strays()).toEqual([]);

  const [store, report] = await Promise.all([p.store(), p.report()]);
  const inRole = (...roles) => Object.keys(store.roles).filter((ref) => roles.includes(store.roles[ref]));
  expect(inRole('done').sort()).toEqual([...done, ...(open.length ? [] : ['root'])].sort());
  expect(inRole('blocked').sort()).toEqual(blocked);
  expect(inRole('cancelled', 'deleted')).toEqual([]);
  expect(store.claimed).toEqual([]);

  const commits = p.commits();
  expect(commits.map((commit) => commit.tasks.join()).sort()).toEqual(done);
  expect(p.redCommits()).toEqual([]);
  if (!open.length) expect(p.leftovers()).toEqual([]);

  for (const { commit } of commits) expect(report).toContain(commit.slice(0, 7));
  for (const ref of open) expect(report).toContain(p.ids[ref]);
  return { store, report };
}

/** Where the work of an item that did not merge is kept. */
export const branchOf = (p, ref: string) => `${p.branch()}-${p.ids[ref]}`;
