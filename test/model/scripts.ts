// Sequences that chance seldom lines up. The referee judges them like any other. `at` counts from the oldest item.
import { FILLED } from './model.ts';

const config = (bug = {}, more = {}) => ({
  checks: { green: 'exit 0', red: 'exit 1' },
  work_item_schemas: { bug, chore: {} },
  flows: { default_flow: {}, strict: { tags: ['strict'], cascade: 'confirm' } },
  ...more,
});
const plan = { notes: [{ key: 'plan', role: 'queue', required: true }] };
const reviewed = config({ notes: [{ key: 'verdict', role: 'review', required: true, independent: true }] });
const attributed = (bug) => config(bug, { actor_attribution: { required: true } });

const step = (kind, at, more) => ({ kind, at, ...more });
const item = (fields, more) => step('create', 0, { fields, top: true, ...more });
const child = (at) => step('create', at, { fields: {} });
const bug = item({ type: 'bug' });
const go = (at, trigger, more) => step('advance', at, { trigger, ...more });
const note = (key, by, more) => step('note', 0, { key, body: FILLED, by, ...more });
const retype = step('update', 0, { change: { type: 'chore' } });
const waits = (at, other, unblockAt = 'terminal') => step('depend', at, { other, unblockAt });
const review = (by, ...work) => [reviewed, bug, go(0, 'start'), ...work, go(0, 'start'), note('verdict', by)];
const finish = go(0, 'complete');

/** Each is a config and its steps, the last of which must be refused. */
export const SCRIPTS = {
  'a finished leaf gains a finished child': [
    config(),
    item({ tags: 'strict' }),
    item(),
    finish,
    go(1, 'complete'),
    step('reparent', 1, { other: 0 }),
  ],
  'a note of an approved item is deleted': [
    config({ approval: 'finish' }),
    bug,
    note('log'),
    go(0, 'start'),
    go(0, 'complete', { approves: true }),
    step('unnote', 0, { key: 'log' }),
  ],
  'a manual parent has yet to start when its last child ends': [
    config({ ...plan, lifecycle: 'manual' }),
    bug,
    child(0),
    go(1, 'complete'),
    go(0, 'start'),
  ],
  'a parent turns manual while it waits to follow': [
    config({}, { work_item_schemas: { bug: { checks: ['red'] }, chore: { checks: ['red'], lifecycle: 'manual' } } }),
    bug,
    child(0),
    go(1, 'complete'),
    retype,
    go(0, 'start'),
  ],
  'a requeued item sheds a note': [config(plan), bug, note('plan'), go(0, 'start'), go(0, 'requeue'), retype],
  'a refused item sheds a note': [config(plan), bug, go(0, 'start'), retype],
  'a parent that could not follow sheds a note': [config(plan), bug, child(0), go(1, 'start'), retype],
  'an item waits for itself': [config(), bug, waits(0, 0, 'work')],
  'two items wait for each other': [config(), bug, bug, waits(0, 1), waits(1, 0)],
  'a blocker moves under what waits for its start': [
    config(),
    bug,
    bug,
    waits(0, 1, 'work'),
    step('reparent', 1, { other: 0 }),
  ],
  'an item moves under its blocker': [config(), bug, bug, waits(0, 1), step('reparent', 0, { other: 1 })],
  'an item moves under itself': [config(), bug, step('reparent', 0, { other: 0 })],
  'an item moves under its child': [config(), bug, child(0), step('reparent', 0, { other: 1 })],
  'a restore closes a cycle': [
    config(),
    bug,
    bug,
    bug,
    waits(0, 1),
    waits(1, 2),
    step('delete', 1),
    waits(1, 0),
    step('restore', 0),
  ],
  'nobody runs checks': [attributed({ checks: ['green'] }), bug, step('checks', 0, { by: 'nobody' })],
  'nobody writes a note in a batch': [attributed(), bug, note('log', 'nobody', { decoy: true })],
  'nobody sets off checks in a batch': [
    attributed({ checks: ['green'] }),
    bug,
    go(0, 'complete', { by: 'nobody', decoy: true }),
  ],
  'an item is created done under a broken config': [config(), bug, item({}, { role: 'terminal', broken: true })],
  'a person lets an item be created done under a broken config': [
    config(),
    bug,
    item({}, { role: 'terminal', broken: true, allows: true }),
  ],
  'a passed note is emptied under a broken config': [
    config(plan),
    bug,
    note('plan'),
    go(0, 'start'),
    note('plan', 'worker', { body: '', broken: true }),
  ],
  'an item is restored under a broken config': [config(), bug, step('delete', 0), step('restore', 0, { broken: true })],
  'a person lets a parent with an open child be set to terminal': [config(), bug, child(0), step('force', 0)],
  'the worker reviews under another id': [...review('alias'), finish],
  'another agent reviews under the id of the worker': [...review('namesake'), finish],
  'the host does not vouch for the reviewer': [...review('unvouched'), finish],
  'nobody reviews': [...review('nobody'), finish],
  'the reviewer wrote a work note': [...review('reviewer', note('log', 'reviewer')), finish],
  'the review comes before the work ends': [reviewed, bug, go(0, 'start'), note('verdict', 'reviewer'), finish],
  'the reviewer joins the work after the finish': [
    ...review('reviewer'),
    finish,
    note('log', 'reviewer', { role: 'work' }),
  ],
};
