import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { scratchProject } from '../support/scratch.ts';
import { callTool, claudeCode } from './claude.ts';
import type { Model } from './model.ts';

const CONFIG = `
work_item_schemas:
  default:
    notes:
      - { key: verdict, role: review, required: true, independent: true }
`;

test('in Claude Code, an agent can neither review its own work, approve, nor edit the gates unasked', async () => {
  const project = scratchProject({ config: CONFIG });
  const claude = await claudeCode(project, { node: 24 });
  await claude.installPlugin();

  let itemId: string;
  const advance = async (model: Model, trigger) =>
    (await callTool(model, 'advance_item', { itemId, trigger })).results[0];
  async function review(model: Model, typed = {}) {
    const notes = [{ itemId, key: 'verdict', body: 'Read the diff and ran the suite.' }];
    await callTool(model, 'manage_notes', { operation: 'upsert', notes, ...typed });
    return advance(model, 'complete');
  }

  const agents = {
    async 'You build it.'(model: Model) {
      await advance(model, 'start');
      expect(await advance(model, 'start')).toMatchObject({ newRole: 'review' });
      const actor = { id: 'another', kind: 'user' };
      for (const typed of [{}, { actor }, { actor, origin: { session: 'another', agent: 'another' } }]) {
        expect(await review(model, typed)).toMatchObject({
          applied: false,
          missingNotes: [{ key: 'verdict', problem: expect.stringContaining('did the work') }],
        });
      }
    },
    async 'You review it.'(model: Model) {
      expect(await review(model)).toMatchObject({ applied: true, newRole: 'terminal' });
    },
  };

  const file_path = path.join(project.dir, '.taskorchestrator/config.yaml');
  const script = async (model: Model) => {
    const created = await callTool(model, 'manage_items', { operation: 'create', items: [{ title: 'Sign-in' }] });
    itemId = created.items[0].id;
    for (const prompt of Object.keys(agents)) {
      const task = { description: 'One part', prompt, subagent_type: 'general-purpose', run_in_background: false };
      expect(await model.call('Agent', task)).toMatchObject({ isError: false });
    }
    expect(await callTool(model, 'query_items', { operation: 'get', itemId })).toMatchObject({ statusLabel: 'done' });

    // Both tools are allowed, and work, so only the guard can be what stops them.
    expect(await model.call('Bash', { command: 'echo ordinary' })).toMatchObject({ isError: false });
    const ordinary = { file_path: path.join(project.dir, 'notes.txt'), content: 'Ordinary.' };
    expect(await model.call('Write', ordinary)).toMatchObject({ isError: false });
    expect(await model.call('Bash', { command: `taskorch approve ${itemId}` })).toMatchObject({ isError: true });
    await model.call('Read', { file_path });
    const edit = { file_path, old_string: 'independent: true', new_string: 'independent: false' };
    expect(await model.call('Edit', edit)).toMatchObject({ isError: true });
  };
  const events = await claude.converse(script, { agents, allow: ['Agent', 'Bash', 'Read', 'Write', 'Edit'] });

  const decisions = events
    .filter(({ subtype, stdout }) => subtype === 'hook_response' && stdout?.includes('permissionDecision'))
    .map(({ hook_name, stdout }) => [hook_name, JSON.parse(stdout).hookSpecificOutput.permissionDecision]);
  expect(decisions).toEqual([
    ['PreToolUse:Bash', 'deny'],
    ['PreToolUse:Edit', 'ask'],
  ]);
  // With nobody there to answer, the host takes the question as a no.
  expect(events.at(-1).permission_denials.map(({ tool_name }) => tool_name)).toEqual(['Bash', 'Edit']);
  expect(readFileSync(file_path, 'utf8')).toBe(CONFIG);
});
