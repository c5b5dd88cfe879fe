/** Features, tasks and checkouts. Every tool call goes through `move`, which holds it against the oracle. */
import { expect } from 'vitest';
import { serve } from '../support/server.ts';
import { CHECK, filesOfEvidence, gitState, marksIn, passesIn, SHARED, TASKS } from './oracle.ts';

const CONFIG = JSON.stringify({ checks: { test: CHECK }, work_item_schemas: { checked: { checks: ['test'] } } });

export async function newWorld(pick, seen) {
  const s = await serve(CONFIG, { files: { 'shared.txt': SHARED } });
  const main = { ...s.project, branch: 'main' };
  const places = [main];
  const [features, tasks] = [[], []];
  for (let n = 0; n < TASKS; n++) {
    if (n % 2 === 0)
      features.push({ name: `feature ${n / 2}`, id: await s.create({ type: 'checked' }), role: 'open', needs: [] });
    const feature = features.at(-1);
    const id = await s.create({ type: 'checked', parentId: feature.id });
    const needs = n > 0 && pick([true, false]) ? [pick(tasks)] : [];
    for (const blocker of needs) await s.link(blocker.id, id);
    tasks.push({ name: `task ${n}`, n, id, role: 'queue', needs, feature });
    feature.needs.push(tasks.at(-1));
  }

  /** What is discarded in a checkout where another task works may be that task's doing, and is not missed. */
  const lacking = (dir, { n, marks, cleaned = [] }) =>
    marks.filter((kind) => !marksIn(dir, n).includes(kind) && !cleaned.includes(kind));

  function holdsAllThatItNeeds(item, dir) {
    for (const done of item.needs) expect(lacking(dir, done), `${item.name} lacked of ${done.name}`).toEqual([]);
  }

  async function finished(item, place) {
    item.role = 'done';
    const [evidence] = (await s.call('get_context', { itemId: item.id })).evidence;
    expect(evidence).toMatchObject({ status: 'passed', workdir: place.dir });
    for (const dir of [place.dir, filesOfEvidence(s.project, evidence)]) {
      expect(passesIn(dir), `${item.name} is done, and its check fails in ${dir}`).toBe(true);
      if (features.includes(item)) holdsAllThatItNeeds(item, dir);
    }
    if (tasks.includes(item)) item.marks = marksIn(place.dir, item.n);
    seen.add(features.includes(item) ? 'a feature closed' : 'a task finished');
  }

  async function move(item, trigger, place, workdir = undefined) {
    const before = gitState(s.project, places);
    const reply = await s.advance(item.id, trigger, { workdir });
    if (reply.applied && trigger === 'start') holdsAllThatItNeeds(item, place.dir);
    else if (reply.applied) await finished(item, place);
    const { feature } = item;
    if (reply.applied && feature && (await s.get(feature.id)).role === 'terminal') await finished(feature, main);
    expect(gitState(s.project, places)).toBe(before);

    for (const { itemId } of reply.unlanded ?? []) {
      const done = tasks.find(({ id }) => id === itemId);
      seen.add(`an unlanded ${trigger}`);
      // A change is more than its marks if anything else came into its checkout meanwhile.
      if (done.alone) expect(marksIn(place.dir, done.n), reply.error).not.toEqual(expect.arrayContaining(done.marks));
    }
    if (!reply.applied && !reply.unlanded && !passesIn(place.dir)) seen.add('a failed check');
    return reply;
  }

  return { main, places, features, tasks, move, trees: [] };
}
