import { expect, test } from 'vitest';
import { packageRoot } from '../../plugin/project/installation.ts';
import { TOOLS } from '../../plugin/tools/registry.ts';
import { scratchProject } from '../support/scratch.ts';
import { callTool, claudeCode, toolName } from './claude.ts';
import type { Model } from './model.ts';

const IN_PLACE = ['--plugin-dir', packageRoot];
const ours = ({ request }: Model): string[] =>
  request.tools.flatMap(({ name }) => (name.startsWith(toolName('')) ? name.slice(toolName('').length) : [])).sort();

test('in Claude Code, the first call brings every tool, and a task is held until its item is done', async () => {
  const project = scratchProject();
  const env = { ...project.env, CLAUDE_CODE_ENABLE_TODO_TOOLS: '1', ENABLE_TOOL_SEARCH: 'false' };
  const claude = await claudeCode({ ...project, env }, { node: 24 });
  const script = async (model: Model) => {
    const spawn = (agent: string, prompt: string) =>
      model.call('Agent', {
        description: 'Go',
        prompt,
        subagent_type: `task-orchestrator:${agent}`,
        run_in_background: false,
      });
    expect(ours(model)).toHaveLength(5);
    await spawn('feature-architect', 'You design.');
    const { items } = await callTool(model, 'manage_items', { operation: 'create', items: [{ title: 'Totals' }] });
    expect(ours(model)).toHaveLength(TOOLS.length);
    const itemId = items[0].id;
    await spawn('implementer', 'You build.');

    await model.call('TaskCreate', { subject: `Build ${itemId}`, description: 'The totals' });
    const complete = async () => (await model.call('TaskUpdate', { taskId: '1', status: 'completed' })).text;
    expect(await complete()).toContain(`${itemId} "Totals" is in queue`);
    await callTool(model, 'advance_item', { itemId, trigger: 'complete' });
    expect(await complete()).toContain('Updated task #1');
  };
  const has = (tools: string) => async (model: Model) => expect(ours(model)).toEqual(tools.split(' '));
  const agents = {
    'You design.': has('create_work_tree manage_notes query_items'),
    'You build.': has('advance_item get_context manage_items manage_notes query_items query_notes'),
  };
  await claude.converse(script, { agents, allow: ['Agent'], args: IN_PLACE });
});

test('in Claude Code, plan mode that no tool began points to the planning skill, once', async () => {
  const claude = await claudeCode(scratchProject({ config: 'checks: {}' }), { node: 24 });
  const HINT = 'Before you plan, use the skill';
  const args = [...IN_PLACE, '--permission-mode', 'plan'];
  await claude.converse(async (model) => expect(model.shown).toContain(HINT), { args });
  await claude.converse(async (model) => expect(model.shown).not.toContain(HINT), { args: [...args, '--continue'] });
});
