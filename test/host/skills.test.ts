import path from 'node:path';
import { expect, test } from 'vitest';
import { AGENTS, PAGES, SKILLS } from '../skills/pages.ts';
import { scratchProject } from '../support/scratch.ts';
import { callTool, claudeCode, toolName } from './claude.ts';
import type { Model } from './model.ts';

const TITLE = 'Reorder the checkout steps';
const qualified = (names: string[]) => expect.arrayContaining(names.map((name) => `task-orchestrator:${name}`));

test('in Claude Code, a schema made through the skill gates at once, and the next conversation is told', async () => {
  const claude = await claudeCode(scratchProject(), { node: 24 });
  const plugin = await claude.installPlugin();
  await claude.command('plugin', 'validate', '--strict', path.join(plugin, '.claude-plugin/plugin.json'));

  let itemId: string;
  const start = async (model: Model) =>
    (await callTool(model, 'advance_item', { itemId, trigger: 'start' })).results[0];

  const mayRead = async (model: Model, file: string) =>
    !(await model.call('Read', { file_path: path.join(plugin, file) })).isError;

  const first = async (model: Model) => {
    const { body } = PAGES.find(({ skill }) => skill === 'manage-schemas');
    for (const heading of body.match(/^#+ .*/gm)) expect(model.shown).toContain(heading);
    expect(model.shown).toContain('create experiment');
    expect(model.shown).not.toMatch(/\$ARGUMENTS|\$\{CLAUDE_PLUGIN_ROOT}/);
    expect(await mayRead(model, 'skills/manage-schemas/references/editing.md')).toBe(true);
    expect(await mayRead(model, 'skills/hook-builder/SKILL.md'), 'only its own folder').toBe(false);

    // The item comes first, so that the move really is the very next call.
    const items = [{ title: TITLE, type: 'experiment' }];
    itemId = (await callTool(model, 'manage_items', { operation: 'create', items })).items[0].id;
    const notes = [
      { key: 'hypothesis', role: 'queue', required: true, description: 'What should change' },
      { key: 'measurements', role: 'work', required: true, description: 'What did change' },
    ];
    const schema = { operation: 'create', name: 'experiment', definition: { notes } };
    expect(await callTool(model, 'manage_schemas', schema)).toMatchObject({ applied: true });
    expect(await start(model)).toMatchObject({ applied: false, missingNotes: [{ key: 'hypothesis' }] });

    const hypothesis = { itemId, key: 'hypothesis', body: 'Fewer people leave when shipping comes first.' };
    await callTool(model, 'manage_notes', { operation: 'upsert', notes: [hypothesis] });
    expect(await start(model)).toMatchObject({ applied: true, newRole: 'work' });
  };
  const events = await claude.converse(first, { prompt: '/task-orchestrator:manage-schemas create experiment' });
  const loaded = events.find(({ subtype }) => subtype === 'init');
  expect(loaded).toMatchObject({ slash_commands: qualified(SKILLS), agents: qualified(AGENTS) });
  // The server's prompts would show each skill a second time.
  expect(loaded.slash_commands.filter((name) => name.startsWith('mcp__'))).toEqual([]);

  const second = async (model: Model) => {
    expect(model.request.messages.map(({ role }) => role)).not.toContain('assistant');
    for (const fact of [itemId, TITLE, 'measurements']) expect(model.shown).toContain(fact);
    const task = { description: 'Carry on', prompt: 'You carry on.', subagent_type: 'task-orchestrator:implementer' };
    expect(await model.call('Agent', { ...task, run_in_background: false })).toMatchObject({ isError: false });
  };
  const implementer = async (model: Model) => {
    expect(JSON.stringify(model.request.system), 'it is told where its guides are').toContain(`${plugin}/skills/`);
    const tools = model.request.tools.map(({ name }) => name);
    expect(tools).toContain(toolName('advance_item'));
    expect(tools).not.toContain(toolName('manage_schemas'));
    expect(await mayRead(model, 'skills/run-feature/references/backend.md'), "it has the skill's leave").toBe(true);
  };
  await claude.converse(second, {
    prompt: '/task-orchestrator:run-feature',
    agents: { 'You carry on.': implementer },
    allow: ['Agent'],
  });
});
