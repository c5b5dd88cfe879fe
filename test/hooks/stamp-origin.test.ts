import { expect, test } from 'vitest';
import registration from '../../hooks/hooks.json' with { type: 'json' };
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { serve } from '../support/server.ts';

const OFF = 'hooks: { stamp_origin: false }\n';
const input = { itemId: 'abcd', trigger: 'start', actor: { id: 'typed' } };
const forged = { ...input, origin: { session: 'forged', agent: 'forged' } };
const answer = (updatedInput) => ({ hookSpecificOutput: { hookEventName: 'PreToolUse', updatedInput } });

async function stamp(project, fields = {}) {
  const stdin = JSON.stringify({ session_id: 's1', cwd: project.dir, tool_input: forged, ...fields });
  const { code, stdout, stderr } = await taskorch(project, ['hook', 'stamp-origin'], { stdin });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return stdout ? JSON.parse(stdout) : undefined;
}

test('it replaces the whole origin, keeps the other arguments and decides nothing', async () => {
  const project = scratchProject();
  const origin = { session: 's1', cwd: project.dir };
  expect(await stamp(project)).toEqual(answer({ ...input, origin }));
  expect(await stamp(project, { agent_id: 'a1', agent_type: 'reviewer', tool_input: input })).toEqual(
    answer({ ...input, origin: { ...origin, agent: 'a1', agentType: 'reviewer' } }),
  );
});

test('turned off, or with no session, it still takes away a typed origin', async () => {
  const project = scratchProject();
  expect(await stamp(project, { session_id: 7 })).toEqual(answer(input));
  for (const config of [OFF, 'hooks:\n  Stamp-Origin: no\n', Buffer.from(`\ufeff${OFF}`, 'utf16le')]) {
    project.setConfig(config);
    expect(await stamp(project)).toEqual(answer(input));
  }
  expect(await stamp(project, { tool_input: input })).toBeUndefined();
});

test('a comment, a broken config or a folder that is no project leaves it on', async () => {
  const project = scratchProject();
  for (const config of [`# ${OFF}`, `${OFF}checks: [\n`]) {
    project.setConfig(config);
    expect(await stamp(project)).toEqual(answer({ ...input, origin: { session: 's1', cwd: project.dir } }));
  }
  const cwd = project.env.HOME;
  expect(await stamp(project, { cwd })).toEqual(answer({ ...input, origin: { session: 's1', cwd } }));
});

test('a payload without arguments exits 0 and says why', async () => {
  const outcome = await taskorch(scratchProject(), ['hook', 'stamp-origin'], { stdin: '{"tool_input":[]}' });
  expect(outcome).toEqual({ code: 0, stdout: '', stderr: expect.stringContaining('no tool_input') });
});

test('it is registered for exactly the tools that take an origin', async () => {
  const { matcher } = registration.hooks.PreToolUse.find(({ hooks }) => hooks[0].args.includes('stamp-origin'));
  const { tools } = await (await serve()).client.listTools();
  const stamped = tools.filter(({ name }) => new RegExp(matcher).test(`mcp__task-orchestrator__${name}`));
  expect(stamped.map(({ name }) => name)).toContain('advance_item');
  expect(stamped).toEqual(tools.filter(({ annotations }) => !annotations.readOnlyHint));
});
