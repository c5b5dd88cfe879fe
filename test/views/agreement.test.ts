import fc from 'fast-check';
import { expect, test } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { serveHttp } from '../support/http.ts';
import { serve } from '../support/server.ts';
import { fill, stores } from './stores.ts';

/** Each obstacle: how a reply's fields show it, and how a person is told it. Neither comes from the source. */
const OBSTACLES = {
  hold: [(reply) => reply.errorCode === 'invalid_transition', /(?<!is )on hold/i],
  config: [(reply) => reply.errorCode === 'config_error', /config has an error/i],
  budget: [(reply) => reply.errorCode === 'budget_exhausted', /budget of starts is spent/i],
  resources: [(reply) => reply.contendedResources, /other items in work hold staging/i],
  notes: [(reply) => reply.missingNotes, /notes to write/i],
  dependencies: [(reply) => reply.blockers?.length, /waits for [0-9a-f]{8}/i],
  ancestors: [(reply) => reply.heldBy?.some(({ reason }) => reason !== 'dependency'), /ancestor \w+ (is on|needs)/i],
  summary: [(reply) => reply.summaryProblem, /summary has/i],
  children: [(reply) => reply.openChildren, /open child item/i],
  checks: [(reply) => /Check red failed/.test(reply.error), /check red failed/i],
  approval: [(reply) => reply.awaitingApproval, /(?<![0-9a-f] )needs approval to/i],
  rejection: [(reply) => reply.rejection, /rejected: Not like this/i],
};
const STUCK = ['hold', 'resources', 'dependencies', 'ancestors', 'checks', 'rejection'];

const WANTED = [
  ...Object.keys(OBSTACLES),
  ...['approval', 'rejection', 'resources'].map((name) => `offered with ${name}`),
];
const TRUSTING = { env: { TASKORCH_TRUST: '1' } };

const namesWhere = (holds) => Object.keys(OBSTACLES).filter((name) => holds(...OBSTACLES[name]));
const inReply = (reply) => namesWhere((shows) => shows(reply));
const inWords = (text) => namesWhere((_, words) => words.test(text));
const among = (names, wanted) => names.filter((name) => wanted.includes(name));
/** A check that the move itself ran is told with its exit code and the ways out, and one that ran before is told as such. */
const gist = (sentences) =>
  (sentences ?? '').replace(/Check red failed(.*Never weaken a test\.|.*?again\.)/, 'Check red failed.');

async function viewsOf(s, get, itemId) {
  const json = async (...args) => JSON.parse((await taskorch(s.project, [...args, '--json'], TRUSTING)).stdout);
  const payload = JSON.stringify({ hook_event_name: 'SessionStart', cwd: s.project.dir });
  const [greeting, shown, status, next] = await Promise.all([
    taskorch(s.project, ['hook', 'session-start'], { ...TRUSTING, stdin: payload }),
    taskorch(s.project, ['show', itemId], TRUSTING),
    json('status'),
    json('next', '--limit', '50'),
  ]);
  const { role } = await s.get(itemId);
  const mine = (rows) => rows.find((row) => (row.itemId ?? row.id) === itemId);
  const waiting = await get('waiting');
  const situation = await s.call('get_context');
  return {
    role,
    nextStatus: await s.call('get_next_status', { itemId }),
    context: (await s.call('get_context', { itemId })).gateStatus,
    stalled: mine(situation.stalledItems),
    nextItem: mine((await s.call('get_next_item', { role, limit: 50 })).recommendations),
    show: shown.stdout.split('In the way')[1] ?? '',
    greeting: greeting.stdout.split('\\n').find((row) => row.startsWith(itemId)) ?? '',
    next: mine(next.recommendations),
    status: mine([...status.stuck, ...status.blocked]),
    asked: status.waiting.map((request) => request.itemId),
    isListedBlocked: mine(status.items).state === 'blocked',
    card: mine((await get(`board?lane=${role}`)).rows).hold,
    isFilteredAsHeld: Boolean(mine((await get(`board?lane=${role}&held=true`)).rows)),
    moving: mine(waiting.moving.items),
    checklist: (await get(`items/${itemId}`)).gates.filter(({ state }) => state !== 'met'),
  };
}

function expectAgreement(views, move) {
  const real = inReply(move);
  const stuck = among(real, STUCK);
  expect(gist(views.context.reason)).toBe(gist(move.error));
  if (views.role === 'blocked') {
    for (const text of [views.show, views.status.reasons.join(), views.nextStatus.reason])
      expect(text).toMatch(/on hold/);
    expect([views.moving, views.isFilteredAsHeld]).toEqual([undefined, true]);
    return real;
  }
  expect(gist(views.nextStatus.reason)).toBe(gist(move.error));
  expect(inReply({ ...views.nextStatus, error: views.nextStatus.reason })).toEqual(real);
  if (views.nextItem) expect(gist(views.nextItem.reason)).toBe(gist(move.error));
  if (views.role !== 'queue') expect(views.stalled?.missingNotes).toEqual(move.missingNotes?.map(({ key }) => key));
  expect(inWords(views.show.replace(/\s+/g, ' '))).toEqual(real);
  if (views.next) expect(inWords(views.next.obstacles.join('; '))).toEqual(real);
  if (views.status) expect(inWords(views.status.reasons.join('; '))).toEqual(stuck);
  // What an ancestor holds is told once, on the ancestor.
  else if (!views.isListedBlocked && !move.heldBy?.some(({ itemId }) => views.asked.includes(itemId)))
    expect(stuck).toEqual([]);
  if (stuck.length)
    expect([views.moving, views.isFilteredAsHeld, views.card?.kind]).toEqual([undefined, true, expect.any(String)]);
  // These two have room only for the first.
  for (const text of [views.card?.text ?? '', views.greeting])
    expect(real).toEqual(expect.arrayContaining(inWords(text)));
  if (real.length) expect(views.checklist).not.toEqual([]);
  return real;
}

test('every view names the obstacles that a real move meets', async () => {
  const seen = new Set();
  const least = Number(process.env.VIEWS_RUNS ?? 4);
  const samples = fc.sample(stores, { unbiased: true, seed: Number(process.env.VIEWS_SEED ?? 3), numRuns: least + 20 });
  for (const [at, store] of samples.entries()) {
    if (at >= least && WANTED.every((name) => seen.has(name))) break;
    const s = await serve(JSON.stringify(store.config));
    const http = await serveHttp(s.project, TRUSTING);
    const token = await http.token('person');
    const api = async (method, path, body) =>
      (await http.request(method, `/api/v1/dashboard/${path}`, token, body)).body;
    const decide = async (verdict, id) =>
      api(
        'POST',
        `waiting/${id}/${verdict}`,
        verdict === 'reject' ? { reason: 'Not like this' } : { digest: (await api('GET', `waiting/${id}`)).digest },
      );
    const ids = await fill(s, decide, store);
    for (const id of ids) {
      const { role } = await s.get(id);
      if (role === 'terminal') continue;
      // A view runs no check, so it knows one only by its last run.
      if (role === 'work' || role === 'review') await s.call('run_checks', { itemId: id });
      if (at === 0 && id === ids.at(-1)) s.project.setConfig('checks: [');
      const views = await viewsOf(s, (path) => api('GET', path), id);
      for (const name of expectAgreement(views, await s.advance(id, 'start')))
        seen.add(name).add(views.next && `offered with ${name}`);
    }
  }
  // Stores that met no obstacle would prove nothing.
  expect(WANTED.filter((name) => !seen.has(name))).toEqual([]);
}, 600_000);
