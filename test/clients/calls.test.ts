import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { serve } from '../support/server.ts';

test('a host that checks calls against our schemas passes each documented form', async () => {
  const { client, call, create } = await serve();
  const { tools } = await client.listTools();
  const itemId = await create();
  const cleared = ['parentId', 'description', 'summary', 'complexity', 'type', 'tags', 'traits', 'metadata'];
  const update = (fields) => ['manage_items', { operation: 'update', items: [{ itemId, ...fields }] }];
  for (const [name, input] of [
    update(Object.fromEntries([...cleared, 'properties', 'statusLabel'].map((key) => [key, null]))),
    update({ tags: ['a', 'b'], metadata: 'text' }),
    update({ tags: 'a,b', metadata: { a: 1 } }),
    ['query_items', { operation: 'search', tags: ['a'], wait_for_previous: true }],
    ['query_notes', { operation: 'list', itemId, keys: ['plan'] }],
  ]) {
    const validate = new Ajv({ allowUnionTypes: true }).compile(tools.find((tool) => tool.name === name).inputSchema);
    expect(validate(input), JSON.stringify(validate.errors)).toBe(true);
    expect((await call(name, input)).failures).toBeUndefined();
  }
});

test.each([
  [undefined, { sessionId: 's', threadId: 's' }, 'session-s'],
  [undefined, { sessionId: 's', threadId: 't' }, 'agent-t'],
  [undefined, { sessionId: 7, threadId: 't' }, 'agent-typed'],
  ['hooks: { stamp_origin: false }', { sessionId: 's', threadId: 's' }, 'agent-typed'],
])('with the config %s, the caller in _meta %j is %s', async (config, _meta, id) => {
  const { client, create, history } = await serve(config);
  const itemId = await create();
  const input = { itemId, trigger: 'start', origin: { session: 'typed', agent: 'typed' } };
  await client.callTool({ name: 'advance_item', arguments: input, _meta });
  expect((await history(itemId)).find(({ kind }) => kind === 'moved').actor.id).toBe(id);
});

const CONFIG = '.taskorchestrator/config.yaml';
const patch = (...headers) => ['*** Begin Patch', '*** Add File: a', '+x', ...headers, '*** End Patch'].join('\r\n');

test.each([
  ['codex', 'apply_patch', { command: patch(`*** Delete File: ${CONFIG}`) }, true],
  ['codex', 'apply_patch', { command: patch('*** Update File: b', `*** Move to: ${CONFIG}`) }, true],
  ['codex', 'apply_patch', { command: patch(`+*** Update File: ${CONFIG}`) }, false],
  ['codex', 'apply_patch', null, false],
  ['gemini', 'replace', { file_path: CONFIG }, true],
  ['gemini', 'run_shell_command', { command: 'rm config.yaml', dir_path: '.taskorchestrator' }, true],
  ['gemini', 'run_shell_command', { command: 'rm config.yaml' }, false],
  ['opencode', 'edit', { filePath: CONFIG }, true],
  ['opencode', 'apply_patch', { patchText: patch(`*** Update File: ${CONFIG}`) }, true],
  ['opencode', 'bash', { command: 'rm config.yaml', workdir: '.taskorchestrator' }, true],
])("the guard reads %s's %s %j, and refuses where it would ask", async (host, tool_name, tool_input, refused) => {
  const project = scratchProject({ config: '{}', git: false });
  const hook_event_name = host === 'gemini' ? 'BeforeTool' : 'PreToolUse';
  const stdin = JSON.stringify({ hook_event_name, cwd: project.dir, tool_name, tool_input });
  const { stdout, ...rest } = await taskorch(project, ['hook', `${host}:guard`], { stdin });
  expect(rest).toEqual({ code: 0, stderr: '' });
  expect(stdout).toMatch(refused ? /("deny"|"refusal").*do it themselves/ : /^$/);
});

test('a hook for an unknown host is refused with the known ones', async () => {
  const outcome = await taskorch(scratchProject({ git: false }), ['hook', 'codx:guard']);
  expect(outcome).toMatchObject({ code: 2, stderr: expect.stringContaining('codex, gemini, opencode') });
});
