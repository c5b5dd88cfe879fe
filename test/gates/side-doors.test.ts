import { expect, test } from 'vitest';
import { gatedProject, yes } from '../support/gated-project.ts';
import { connect, serve } from '../support/server.ts';

test('no role, label or field gets round a gate', async () => {
  const s = await gatedProject();
  for (const [type, role] of [
    ['planned', 'work'],
    ['tested', 'review'],
    ['tested', 'terminal'],
    ['signed', 'terminal'],
  ]) {
    const reply = await s.call('manage_items', { operation: 'create', items: [{ title: 'Early', type, role }] });
    expect(s.refusal(reply)).toMatch(/without passing its gates/);
    expect(reply.created).toBe(0);
  }
  const id = await s.create({ type: 'tested' });
  await s.refuses(id, { role: 'terminal' }, /outright/);
  await s.refuses(id, { type: 'box' }, /lose a gate \(check test\)/);
  expect(JSON.stringify(await s.history(id))).toContain('side door');
  await s.refuses(await s.create({ tags: 'release' }), { tags: 'other' }, /check test/);
  const traited = await s.create({ traits: 'needs-test' });
  await s.refuses(traited, { traits: [] }, /check test/);
  await s.refuses(traited, { properties: { traits: [] } }, /check test/);
  await s.refuses(await s.create({ requiresVerification: true }), { requiresVerification: false }, /approval/);

  for (const statusLabel of ['done', 'D0NE!', 'ᴅᴏɴᴇ', 'Done: all green', 'done and verified', '* - done', '✅'])
    await s.refuses(id, { statusLabel }, /read as done/);
  for (const statusLabel of ['not done', 'almost done', 'waiting: design done']) await s.allows(id, { statusLabel });
  await s.moves(id, 'cancel');
  for (const statusLabel of ['completed', null, '\u200b']) await s.refuses(id, { statusLabel }, /read as done/);
});

test('the tree takes no gate away, and a done item gains none that it has not passed', async () => {
  const s = await gatedProject();
  const root = await s.create({ type: 'project', tags: 'release' });
  const child = await s.create({ parentId: root });
  await s.refuses(child, { parentId: null }, /check test/);
  await s.refuses(root, { tags: [] }, new RegExp(`${child} would lose`));
  await s.allows(child, { parentId: await s.create({ parentId: root }) });

  const done = await s.create();
  await s.moves(done, 'complete');
  for (const fields of [{ type: 'planned' }, { tags: 'release' }, { parentId: root }, { requiresVerification: true }])
    await s.refuses(done, fields, /has not passed/);

  const cancelled = await s.create();
  const inside = await s.create({ parentId: cancelled });
  await s.call('complete_tree', { rootId: cancelled, trigger: 'cancel' });
  await s.refuses(await s.create(), { parentId: cancelled }, /was cancelled/);
  const added = await s.call('manage_items', { operation: 'create', items: [{ title: 'Late', parentId: cancelled }] });
  expect(s.refusal(added)).toMatch(/was cancelled/);
  expect((await s.advance(inside, 'reopen')).error).toMatch(/was cancelled/);
});

test('a note that has passed its gate stays filled, and under its own role', async () => {
  const s = await gatedProject();
  const itemId = await s.create({ type: 'planned' });
  expect(
    s.refusal(
      await s.call('manage_notes', {
        operation: 'upsert',
        notes: [{ itemId, key: 'plan', role: 'review', body: 'Split it' }],
      }),
    ),
  ).toMatch(/a queue note/);
  await s.note(itemId, 'plan', 'Split it');
  await s.moves(itemId, 'start');
  for (const body of ['', 'TBD']) expect(s.refusal(await s.note(itemId, 'plan', body))).toMatch(/no longer be filled/);
  expect(JSON.stringify(await s.raw('manage_notes', { operation: 'delete', itemId, key: 'plan' }))).toMatch(
    /no longer be filled/,
  );
  expect((await s.note(itemId, 'plan', 'Split it in three')).failures).toBeUndefined();
});

test('a summary that has passed its gate keeps passing', async () => {
  const s = await serve('work_item_schemas: { default: { summary: { minLength: 5 } } }');
  const id = await s.create({ summary: 'Fixed it' });
  await s.advance(id, 'complete');
  expect(JSON.stringify((await s.update(id, { summary: 'ok' })).failures)).toMatch(/no longer pass/);
});

test('only a yes from a person opens a door, and what finished under approval is read-only', async () => {
  const s = await gatedProject();
  const person = await connect(s.project, { elicit: yes });
  const sceptic = await connect(s.project, { elicit: () => ({ action: 'decline' }) });
  const id = await s.create({ type: 'tested' });
  expect(s.refusal(await sceptic.update(id, { type: 'box' }))).toMatch(/lose a gate/);
  expect((await person.update(id, { type: 'box' })).failures).toBeUndefined();
  expect(JSON.stringify(await s.history(id))).toContain('override');

  const box = await s.create({ type: 'box' });
  const signed = await s.create({ type: 'signed', parentId: box });
  expect(await person.advance(signed, 'complete')).toMatchObject({ applied: true });
  await s.refuses(signed, { title: 'Something else' }, /read-only/);
  await s.refuses(await s.create(), { parentId: signed }, /finished under approval/);
  expect(s.refusal(await s.note(signed, 'extra', 'More'))).toMatch(/read-only/);
  for (const target of [signed, box]) expect(s.refusal(await s.items('delete', target))).toMatch(/read-only/);
});

const note = (terms, role = 'review') => `{ notes: [{ key: proof, role: ${role}, required: true, ${terms} }] }`;

test.each([
  ['note proof (independent)', note('independent: true'), note('')],
  ['note proof (minLength)', note('minLength: 20'), note('minLength: 10')],
  ['note proof (must include risk)', note('mustInclude: [Risk]'), note('')],
  ['note proof', note('', 'work'), note('')],
  ['summary (maxLength)', '{ summary: { maxLength: 50 } }', '{ summary: { maxLength: 500 } }'],
  ['summary (maxLength)', '{ summary: { minLength: 5, maxLength: 50 } }', '{ summary: { minLength: 5 } }'],
  ['summary (minLength)', '{ summary: { minLength: 50 } }', '{ summary: { minLength: 5 } }'],
])('an item in work may gain %s, and never shed it', async (gate, strict, lax) => {
  const s = await serve(`work_item_schemas: { strict: ${strict}, lax: ${lax} }`);
  const id = await s.create({ type: 'lax' });
  await s.advance(id, 'start');
  expect((await s.update(id, { type: 'strict' })).failures).toBeUndefined();
  expect(JSON.stringify((await s.update(id, { type: 'lax' })).failures)).toContain(`would lose a gate (${gate})`);
});
