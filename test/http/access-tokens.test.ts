import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { serveHttp } from '../support/http.ts';
import { scratchProject } from '../support/scratch.ts';

const REVIEWED = `
work_item_schemas:
  default:
    notes:
      - { key: verdict, role: review, required: true, independent: true }
`;

test('only a person makes a token; it is stored hashed, recorded, and can expire', async () => {
  const project = scratchProject();
  const create = (...flags) => taskorchInTerminal(project, ['token', 'create', '--json', ...flags]);
  const [piped, unscoped, slashed, timeless] = await Promise.all([
    taskorch(project, ['token', 'create', '--scope', 'person']),
    create(),
    create('--scope', 'agent', '--name', 'builders/w1'),
    create('--scope', 'agent', '--expires', 'soon'),
  ]);
  expect(piped).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('needs a terminal') });
  expect([unscoped.code, slashed.code, timeless.code]).toEqual([2, 2, 2]);

  const lasting = JSON.parse((await create('--scope', 'read', '--expires', '30')).stdout);
  const lapsed = JSON.parse((await create('--scope', 'read', '--expires', '0.00000001')).stdout);
  expect((await taskorch(project, ['token', 'revoke', lasting.id])).code).toBe(1);
  const server = await serveHttp(project);
  const status = async (secret) => (await server.request('GET', '/api/v1/items', secret)).status;
  expect([await status(lasting.secret), await status(lapsed.secret), await status(lasting.id)]).toEqual([
    200, 401, 401,
  ]);
  expect((await taskorch(project, ['token', 'list'])).stdout).toMatch(/active .*\n.* expired /);
  expect((await taskorch(project, ['log'])).stdout).toContain(`Token ${lasting.id} created`);
  const files = readdirSync(path.dirname(project.dir), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => readFileSync(path.join(entry.parentPath, entry.name), 'latin1'));
  expect(files.some((text) => text.includes(lasting.id))).toBe(true);
  expect(files.some((text) => text.includes(lasting.secret))).toBe(false);
}, 60_000);

test('the token names the actor, for claims, reviews and replays', async () => {
  const project = scratchProject({ config: REVIEWED, files: { '../outside.txt': 'private' } });
  const server = await serveHttp(project);
  const [builders, twin, reviewers] = await Promise.all(
    ['builders', 'builders', 'reviewers'].map((name) => server.token('agent', { name })),
  );
  const call = async (token, tool, args) => (await server.post(tool, args, token)).body;
  const create = async (token) =>
    (await call(token, 'manage_items', { operation: 'create', items: [{ title: 'Job' }], requestId: 'r1' })).items[0]
      .id;
  const itemId = await create(builders);
  expect(await create(builders)).toBe(itemId);
  const queued = await create(twin);
  expect(queued).not.toBe(itemId);

  const claim = async (token, id) =>
    (await call(token, 'claim_item', { claims: [{ itemId }], actor: { id } })).claimResults[0].outcome;
  expect(await claim(builders, 'w1')).toBe('success');
  expect(await claim(builders, 'w2')).toBe('already_claimed');
  expect(await claim(reviewers, 'builders/w1')).toBe('already_claimed');
  expect(await claim(twin, 'builders/w1')).toBe('success');

  const advance = async () =>
    (await call(builders, 'advance_item', { itemId, trigger: 'start', actor: { id: 'w1' } })).results[0];
  await advance();
  expect((await advance()).newRole).toBe('review');
  const note = { itemId, key: 'verdict', body: 'Read the change and ran it.' };
  const posing = { id: 'reviewers', kind: 'user' };
  for (const args of [{ notes: [note], actor: posing }, { notes: [{ ...note, actor: posing }] }]) {
    await call(builders, 'manage_notes', { operation: 'upsert', ...args });
    expect((await advance()).error).toContain('its author did the work');
  }
  const { entries } = await call(builders, 'query_items', { operation: 'history', itemId, kind: 'note' });
  expect(entries[0].actor).toMatchObject({ id: 'builders/reviewers', kind: 'external' });
  await call(reviewers, 'manage_notes', { operation: 'upsert', notes: [note] });
  expect((await advance()).newRole).toBe('terminal');

  const outside = await call(builders, 'manage_plan_documents', { operation: 'stash', bodyFromFile: '../outside.txt' });
  expect(outside.error.message).toContain('outside the project');
  expect((await call(builders, 'run_checks', { itemId: queued, workdir: '..' })).error.message).toContain(
    'not a worktree',
  );
}, 60_000);
