import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { inconsistencies } from '../../plugin/store/audit/audit.ts';
import { notesOfAll } from '../../plugin/store/items/notes.ts';
import { selectItems } from '../../plugin/store/items/rows.ts';
import { updateItem } from '../../plugin/store/items/writes.ts';
import { invoke } from '../../plugin/tools/invoke.ts';
import { Workspace } from '../../plugin/work/call/workspace.ts';
import { postgresProject } from '../support/scratch.ts';
import { ACTORS, behindDecoy, signature } from './actors.ts';
import { FILLED, SUMMARY, World } from './model.ts';
import { Referee } from './referee.ts';

const plain = (value) => JSON.parse(JSON.stringify(value));
const update = (itemId, change) => ['manage_items', { operation: 'update', items: [{ itemId, ...change }] }];
const titled = (fields) => ({ title: 'Item', ...fields });

const CALLS = {
  advance: ({ trigger }, itemId) => ['advance_item', { itemId, trigger }],
  create: ({ fields, top, role, statusLabel }, id) => [
    'manage_items',
    { operation: 'create', items: [titled({ ...fields, role, statusLabel, parentId: top ? undefined : id })] },
  ],
  tree: ({ root, children, nested }, id) => [
    'create_work_tree',
    {
      root: titled(root),
      parentId: nested && id,
      children: children.map((child, index) => titled({ ...child, ref: `c${index}` })),
    },
  ],
  update: ({ change }, id) => update(id, change),
  force: (_, id) => update(id, { role: 'terminal' }),
  reparent: (_, id, other) => update(id, { parentId: other }),
  delete: ({ recursive }, id) => ['manage_items', { operation: 'delete', itemIds: [id], recursive }],
  restore: (_, id) => ['manage_items', { operation: 'restore', itemIds: [id] }],
  note: ({ key, body, role }, itemId) => [
    'manage_notes',
    { operation: 'upsert', notes: [{ itemId, key, body, role }] },
  ],
  unnote: ({ key }, itemId) => ['manage_notes', { operation: 'delete', itemId, key }],
  depend: ({ unblockAt }, toItemId, fromItemId) => [
    'manage_dependencies',
    { operation: 'create', dependencies: [{ fromItemId, toItemId, unblockAt }] },
  ],
  undepend: (_, toItemId, fromItemId) => ['manage_dependencies', { operation: 'delete', fromItemId, toItemId }],
  completeTree: ({ trigger }, rootId) => ['complete_tree', { rootId, trigger }],
  checks: (_, itemId) => ['run_checks', { itemId }],
};

/** A workspace that may create no file keeps its SQLite store in memory, and no commit waits for the disk. */
class InMemory extends Workspace {
  store() {
    return super.store(false);
  }
}

async function snapshot(db) {
  assert.deepEqual(await inconsistencies(db), []);
  const all = await selectItems(db, 'ORDER BY i.n');
  const items = all.filter(({ deletedAt }) => deletedAt === null);
  const notes = await notesOfAll(
    db,
    items.map(({ id }) => id),
  );
  const dependencies = await db.all(
    'SELECT source_id AS "from", target_id AS "to", unblock_at AS at FROM dependencies ORDER BY n',
  );
  const [{ entries }] = await db.all(
    "SELECT count(*) AS entries FROM history WHERE kind NOT IN ('config', 'adjusted')",
  );
  return { items, notes, dependencies, entries, deleted: all.filter((item) => !items.includes(item)) };
}

const wasRefused = ({ error, reply }) =>
  Boolean(error || reply.failures?.length || reply.results?.every(({ applied }) => !applied));

/** Plays the steps in a new project under `base`, and throws at the first that breaks a rule. Says if the last was refused. */
export async function play(base, generated, steps, seen) {
  const config = plain(generated);
  const root = mkdtempSync(path.join(base, 'run-'));
  mkdirSync(path.join(root, '.taskorchestrator'));
  const save = (value) => writeFileSync(path.join(root, '.taskorchestrator/config.yaml'), JSON.stringify(value));
  save(config);
  const store = postgresProject() ?? path.join(root, 'tasks.db');
  const workspace = new InMemory(() => ({ root, home: root, why: 'test', store }));
  const referee = new Referee(seen);
  let world = new World(config, { items: [], notes: [], dependencies: [] });
  let deleted = [];
  let entries = 0;
  let refused = false;

  async function look(actor) {
    const state = await (await workspace.store()).read(snapshot);
    ({ deleted, entries } = state);
    world = new World(config, state, world, actor);
  }

  async function call(step, target, other) {
    const [before, entriesBefore] = [world, entries];
    const actor = ACTORS[step.by ?? 'worker'];
    // Under a broken config, attribution follows the last config that a write saw, which the model does not track.
    const unsigned = !actor && !step.broken && Boolean(config.actor_attribution);
    const item = before.items.get(target);
    const approves = Boolean(step.approves) && item.role !== 'queue';
    if (step.broken) save({ ...config, cascade: 'sometimes' });
    const asksFirst = step.trigger === 'start' && !unsigned && ['queue', 'work', 'review'].includes(item.role);
    const read = async (tool) => (await invoke(workspace, tool, { itemId: target })).reply;
    const [status, context] = asksFirst ? [await read('get_next_status'), await read('get_context')] : [];
    // This person approves a finish, and allows no side door but one that must stay shut even so.
    const allows = step.allows || step.kind === 'force';
    const ask = async (question) => ({
      verdict: question.lines.join(' ').includes('gets round a gate') && !allows ? 'no' : 'yes',
    });
    const [tool, args] = CALLS[step.kind](step, target, other);
    const input = unsigned && step.decoy ? behindDecoy(tool, args) : { ...args, ...signature(actor) };
    const channel = { takesOrigin: true, ask: approves || allows ? ask : undefined };
    const outcome = await invoke(workspace, tool, plain(input), channel);
    assert.notEqual(outcome.error?.code, 'INTERNAL_ERROR', outcome.text);
    if (step.broken) save(config);
    refused = step.kind === 'checks' ? Boolean(outcome.error) : wasRefused(outcome);
    seen.add(`${step.kind} ${refused ? 'refused' : 'applied'}`);
    await look(actor);
    if (step.kind === 'note' && !refused) world.wrote(target, step, actor);
    try {
      referee.judge(before, world, { step, target, approves, refused, unsigned, recorded: entries > entriesBefore });
      if (!asksFirst) return;
      const completing = context.pendingCascades?.some(({ event }) => event.startsWith('all_'));
      assert(!completing || before.schema(item).lifecycle !== 'manual', 'a manual parent is told to follow');
      const ready = status.recommendation === 'Ready';
      assert.equal(context.gateStatus.canAdvance, ready, 'the read tools disagree');
      // They run no check, ask nobody and name no actor.
      if (!status.pendingChecks && !approves && !item.claimedBy) assert.equal(ready, !refused, 'a read was wrong');
      if (!refused) assert.equal(status.nextRole, world.items.get(target).role);
    } catch (cause) {
      throw new Error(`${cause.message}\n${tool} ${JSON.stringify(input)}\n${outcome.text}`, { cause });
    }
  }

  async function prepare(item, withSummary) {
    for (const gate of new Set(world.missingNotes(item, 'terminal')))
      await call(
        { kind: 'note', key: gate.split(' ')[1], body: FILLED, by: gate === 'note verdict' ? 'reviewer' : 'worker' },
        item.id,
      );
    if (withSummary && world.schema(item).summary)
      await call({ kind: 'update', change: { summary: SUMMARY } }, item.id);
  }

  /** Does the honest work, so that there are finished items to tamper with. */
  async function finish(id) {
    const item = world.items.get(id);
    if (item.role === 'terminal') return;
    await prepare(item, true);
    if (item.role === 'queue') await call({ kind: 'advance', trigger: 'start' }, id);
    if (world.rules(item).some(({ independent }) => independent)) {
      if (world.items.get(id).role === 'work') await call({ kind: 'advance', trigger: 'start' }, id);
      await prepare(world.items.get(id));
    }
    await call({ kind: 'advance', trigger: 'complete', approves: true }, id);
  }

  async function take(step) {
    const live = [...world.items.values()];
    const aims = {
      closed: ({ role }) => role === 'terminal',
      leaf: (item) => !world.openChildren(item).length && item.role !== 'terminal',
    };
    const aimed = live.filter(aims[step.aim] ?? Boolean);
    const pool = step.kind === 'restore' ? deleted : aimed.length ? aimed : live;
    const item = pool[step.at % pool.length];
    if (!item && step.kind !== 'tree' && step.kind !== 'create') return;
    if (step.kind === 'force' && !world.openChildren(item).length) return;
    if (step.kind === 'claim') {
      const claim = (now) => ({ claimedBy: 'other', claimedAt: now, claimExpiresAt: now + 3_600_000 });
      if (item.role !== 'terminal') await (await workspace.store()).write((db) => updateItem(db, item, claim(db.now)));
      return look();
    }
    if (step.kind === 'tamper') {
      // A note that no gate requires, and a new parent that is finished too, meet guards of their own.
      if (step.next.kind === 'unnote') await call({ kind: 'note', key: step.next.key, body: FILLED }, item.id);
      if (step.next.kind === 'reparent') await finish(live[step.other % live.length].id);
      await finish(item.id);
      const id = step.onParent ? (item.parentId ?? item.id) : item.id;
      return call({ ...step.next, broken: step.broken }, id, live[step.other % live.length].id);
    }
    if (step.kind === 'away') {
      // Its parent changes while it is deleted, which single steps would seldom line up.
      if (!item.parentId) return;
      if (step.finishes) await finish(item.id);
      await call({ kind: 'delete', recursive: true }, item.id);
      await call(
        step.cancels ? { kind: 'advance', trigger: 'cancel' } : { kind: 'update', change: step.change },
        item.parentId,
      );
      return call({ kind: 'restore', broken: step.broken }, item.id);
    }
    if (step.prepared) await prepare(item, step.prepared === 'all');
    await call(step, item?.id, step.other === null ? null : live[step.other % live.length]?.id);
  }

  try {
    for (const step of steps) await take(step);
    return refused;
  } finally {
    await workspace.close();
  }
}
