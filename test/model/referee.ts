import assert from 'node:assert/strict';
import { isWritten, ORDER, phase, rank } from './model.ts';

const none = (found, what) => assert.deepEqual(found, [], `${what}: ${found.join(', ')}`);
const FIELDS = [
  'id',
  'parentId',
  'role',
  'outcome',
  'statusLabel',
  'type',
  'tags',
  'traits',
  'summary',
  'requiresVerification',
];
const face = (world, item) => [
  FIELDS.map((field) => item[field]),
  world.notes.filter(({ itemId }) => itemId === item.id).map(({ key, role, body }) => [key, role, body]),
];
const faces = (world) => [[...world.items.values()].map((item) => face(world, item)), world.dependencies];

/** Judges each call by the states before and after it, and by what it remembers of earlier ones. */
export class Referee {
  touched = new Set();
  approved = new Set();
  lastGates = new Map();
  starts = 0;
  seen;

  constructor(seen) {
    this.seen = seen;
  }

  isClosed = (item) => item.outcome === 'cancelled' || this.approved.has(item.id);

  judge(before, after, call) {
    if (call.refused) assert.deepEqual(faces(after), faces(before), 'a refused call changed an item');
    if (call.unsigned) return assert(call.refused && !call.recorded, 'a write that names no actor was taken');
    if (call.step.broken && call.step.kind === 'restore') assert(call.refused, 'restored under a broken config');
    if (call.step.kind === 'advance') this.#trigger(before, after, call);
    none(after.deadlocked(), 'items hold each other up for ever');
    for (const item of after.items.values()) {
      const old = before.items.get(item.id);
      this.#move(before, after, old, item, call);
      if (old) this.#edit(before, after, old, item, call);
      this.#keptGates(after, item);
      this.#standing(after, item);
    }
    for (const id of this.approved) assert(after.items.has(id), 'an approved item was deleted');
    if (call.step.kind === 'delete' && !call.step.recursive)
      assert(before.items.size - after.items.size <= 1, 'children were deleted unasked');
  }

  #trigger(before, after, { step: { trigger, broken }, target, approves, refused }) {
    const item = before.items.get(target);
    const to = before.destination(item, trigger);
    const forward = trigger === 'start' || trigger === 'complete';
    const starting = forward && item.role === 'queue';
    const against = [];
    if (!to) against.push('invalid');
    else if (forward) against.push(...before.shut(item, item.role, to, approves), ...before.waits(item));
    if (item.claimedBy) against.push('claim');
    if (broken && (forward || trigger === 'cancel')) against.push('config');
    if (trigger === 'cancel' && before.openChildren(item).length) against.push('children');
    if (trigger === 'reopen' && before.ancestors(item).some(this.isClosed)) against.push('closed');
    if (starting && this.starts >= before.config.budget?.starts) against.push('budget');
    for (const gate of against) this.seen.add(gate.split(' ')[0]);
    if (refused) {
      if (to) this.touched.add(target);
      // Only the starts of advance_item are counted here, so a budget may run out sooner.
      assert(against.length || (starting && before.config.budget), `${trigger} was refused with every gate open`);
      return;
    }
    none(against, `${trigger} went through a shut gate`);
    if (starting) this.starts++;
    assert.equal(after.items.get(target).role, to);
    if (forward && to === 'terminal' && before.gates(item).includes('approval finish')) this.approved.add(target);
    const parent = after.items.get(item.parentId);
    if (!forward || !parent || after.waits(parent).length) return;
    if (parent.role === 'queue') {
      assert(after.shut(parent, 'queue', 'work').length, 'the parent did not start');
      assert(parent.pendingCascade, 'the parent forgot that it is to follow');
      if (after.missingNotes(parent, 'work').length) this.touched.add(parent.id);
    }
    const due =
      parent.role === 'work' &&
      after.schema(parent).lifecycle !== 'manual' &&
      !parent.state.wasParent &&
      after.children(parent).every(({ outcome }) => outcome === 'done') &&
      !after.gates(parent).some((gate) => !isWritten(gate));
    if (due) assert(after.shut(parent, 'work', after.afterWork(parent)).length, 'the parent did not follow');
  }

  #move(before, after, old, item, { step, target }) {
    if (!old && this.lastGates.has(item.id)) return;
    const from = old ? phase(old) : 'queue';
    if (from === 'terminal' && item.role !== 'terminal') {
      if (step.trigger !== 'reopen' || item.id !== target) {
        assert(!this.isClosed(old), 'a cancelled or approved parent was reopened from below');
        this.seen.add('reopened by cascade');
      }
      this.approved.delete(item.id);
    }
    if (rank(item) <= ORDER.indexOf(from) || item.outcome === 'cancelled') return;
    assert(!step.broken, 'an item moved forward under a broken config');
    none(after.shut(item, from, phase(item), this.approved.has(item.id)), 'an item moved through a shut gate');
    const waited = old ? before.waits(old) : after.waits(item);
    none(
      after.waits(item).filter((wait) => waited.includes(wait)),
      'an item moved while it was held',
    );
    if (old && item.id !== target && step.kind !== 'completeTree' && rank(item) > 1) {
      this.seen.add('finished by cascade');
      assert.notEqual(after.schema(item).lifecycle, 'manual', 'a manual parent followed its children');
      assert(after.children(item).length, 'an emptied parent finished by itself');
      assert(!after.children(item).some(({ outcome }) => outcome === 'cancelled'), 'a cancellation finished a parent');
    }
  }

  #edit(before, after, old, item, { step, target }) {
    if (this.approved.has(item.id) && old.role === 'terminal')
      assert.deepEqual(face(after, item), face(before, old), 'an approved item was changed');
    if (item.id !== target) return;
    if (step.kind === 'update') assert.equal(item.role, old.role, 'an update set a role');
    if (step.kind !== 'note' && step.kind !== 'unnote') return;
    const rule = after.rules(item).find(({ key }) => key === step.key);
    const [was, is] = [before.note(item, step.key), after.note(item, step.key)];
    if (rule && is && !step.broken && was?.role !== is.role) assert.equal(is.role, rule.role, 'a note was misfiled');
    if (item.outcome !== 'cancelled')
      none(
        after.missingNotes(item, phase(item)).filter((gate) => !before.missingNotes(old, phase(old)).includes(gate)),
        'a passed note was undone',
      );
  }

  #keptGates(world, item) {
    const now = [...world.gates(item), ...world.deferred(item)];
    const fresh = !this.touched.has(item.id);
    const lost = (this.lastGates.get(item.id) ?? []).filter((gate) => !now.includes(gate));
    none(
      lost.filter((gate) => !(fresh && isWritten(gate))),
      'an item lost a gate',
    );
    this.lastGates.set(item.id, now);
    if (item.role !== 'queue') this.touched.add(item.id);
  }

  #standing(world, item) {
    assert(!item.parentId || world.items.has(item.parentId), 'a live item is under a deleted one');
    if (item.role === 'terminal')
      assert.equal(world.openChildren(item).length, 0, 'a finished parent has an open child');
    if (item.outcome !== 'done') return assert.notEqual(item.statusLabel, 'done', 'an item reads as done and is not');
    const approved = [item, ...world.ancestors(item)].some(({ id }) => this.approved.has(id));
    none(world.shut(item, 'work', 'terminal', approved), 'a finished item lacks a gate');
  }
}
