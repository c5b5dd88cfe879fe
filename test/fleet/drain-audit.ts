import { expect } from 'vitest';
import { groupBy } from '../../plugin/rules/model/lists.ts';
import { taskorch } from '../support/cli.ts';
import { WORKERS } from './drain.ts';

/** Compares what the workers were told with what the store holds, as its export gives it. */
export async function audit(project, { parents, tasks, links }, { acknowledged, killed, doomed }) {
  const exported = await taskorch(project, ['export']);
  expect(exported.code, exported.stderr).toBe(0);
  const records = exported.stdout
    .trim()
    .split('\n')
    .map((line, n) => ({ ...JSON.parse(line), n }));
  const history = groupBy(
    records.filter(({ record }) => record === 'history'),
    ({ itemId }) => itemId,
  );
  const entries = (id, kind) => history.get(id).filter((entry) => entry.kind === kind);
  const moves = (id) => entries(id, 'moved');
  const route = (id) => moves(id).map(({ detail }) => `${detail.trigger}:${detail.to}`);
  const finish = (id) => moves(id).at(-1).n;

  const items = records.filter(({ record }) => record === 'item');
  expect(items).toHaveLength(tasks.length + parents.size);
  expect(items.filter(({ outcome, claimedBy }) => outcome !== 'done' || claimedBy)).toEqual([]);
  expect(killed).toEqual(doomed);

  let takenOver = 0;
  for (const id of tasks) {
    expect(route(id), id).toEqual(['start:work', 'complete:terminal']);
    // A claim passes on only from a worker with a short one, and only once that has run out.
    const claims = entries(id, 'claimed');
    for (const [at, later] of claims.slice(1).entries()) {
      expect(doomed, id).toContain(claims[at].actor.id);
      expect(later.at - claims[at].at, id).toBeGreaterThanOrEqual(3000);
      takenOver++;
    }
    for (const { n, actor } of moves(id)) expect(claims.findLast((claim) => claim.n < n)?.actor.id, id).toBe(actor.id);
  }
  expect(takenOver).toBeGreaterThanOrEqual(2);

  const early = links.filter(({ fromItemId, toItemId }) => entries(toItemId, 'claimed')[0].n < finish(fromItemId));
  expect(early).toEqual([]);

  for (const [id, children] of parents) {
    expect(route(id), id).toEqual(['cascade:work', 'cascade:terminal']);
    expect(entries(id, 'cascade').filter(({ detail }) => detail.applied && detail.to === 'terminal')).toHaveLength(1);
    expect(finish(id), id).toBeGreaterThan(Math.max(...children.map(finish)));
  }

  const told = acknowledged.filter(({ did }) => ['claim', 'start', 'complete'].includes(did));
  const lost = told.filter(({ worker, did, itemId }) => {
    const stored = did === 'claim' ? entries(itemId, 'claimed') : moves(itemId).filter((m) => m.detail.trigger === did);
    return !stored.some(({ actor }) => actor.id === worker);
  });
  expect(lost).toEqual([]);
  // Only a worker's death can swallow an acknowledgement, and only one.
  const completions = told.filter(({ did }) => did === 'complete');
  expect(new Set(completions.map(({ itemId }) => itemId)).size).toBe(completions.length);
  expect(completions.length).toBeGreaterThanOrEqual(tasks.length - killed.length);
  expect(new Set(told.map(({ worker }) => worker)).size).toBe(WORKERS);
  expect(acknowledged.filter(({ did, worker }) => did === 'refused' && !doomed.includes(worker))).toEqual([]);

  const doctor = JSON.parse((await taskorch(project, ['doctor', '--json'])).stdout);
  expect(doctor.checks.find(({ name }) => name === 'integrity')).toMatchObject({ status: 'ok' });
}
