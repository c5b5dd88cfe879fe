import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { taskorchInTerminal } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { callTool, claudeCode } from './claude.ts';
import type { Model } from './model.ts';

const CONFIG = `
work_item_schemas:
  task:
    notes:
      - { key: plan, role: queue, required: true, description: What will change }
checks:
  test: node check.cjs
flows:
  default_flow: { checks: [test] }
`;

const FAILURE = 'FAIL: a wrong password signs in';
const CHECK = `if (!require('node:fs').existsSync('fix.txt')) { console.log('${FAILURE}'); process.exit(1); }`;

test.each([20, 24] as const)('on Node %i, the installed plugin takes a feature through its gates', async (node) => {
  const project = scratchProject({ config: CONFIG, files: { 'check.cjs': CHECK } });
  expect(await taskorchInTerminal(project, ['trust'], ['y'])).toMatchObject({ code: 0 });
  const claude = await claudeCode(project, { node });
  const plugin = await claude.installPlugin();
  for (const manifest of ['plugin.json', 'marketplace.json']) {
    await claude.command('plugin', 'validate', '--strict', path.join(plugin, '.claude-plugin', manifest));
  }
  expect(existsSync(path.join(plugin, 'node_modules/esbuild')), 'the host installed the dependencies').toBe(true);
  expect(existsSync(path.join(plugin, 'dist')), 'the host left the build to the launcher').toBe(false);

  const script = async (model: Model) => {
    const tasks = ['Form', 'Session'].map((title) => ({ ref: title, title, type: 'task' }));
    const { root, children } = await callTool(model, 'create_work_tree', {
      root: { title: 'Sign-in' },
      children: tasks,
    });
    const [first, last] = children.map((child) => child.id);
    const advance = async (itemId, trigger) => (await callTool(model, 'advance_item', { itemId, trigger })).results[0];
    const feature = () => callTool(model, 'query_items', { operation: 'get', itemId: root.id });

    expect(await advance(first, 'start')).toMatchObject({ applied: false, missingNotes: [{ key: 'plan' }] });
    const notes = [first, last].map((itemId) => ({ itemId, key: 'plan', body: 'Add it beside the sign-up page.' }));
    await callTool(model, 'manage_notes', { operation: 'upsert', notes });
    expect(await advance(first, 'start')).toMatchObject({ applied: true, newRole: 'work' });
    await advance(first, 'complete');
    await advance(last, 'start');

    const waiting = { event: 'all_tasks_complete', targetId: root.id, applied: false, waitingOn: { checks: ['test'] } };
    expect(await advance(last, 'complete')).toMatchObject({ applied: true, cascadeEvents: [waiting] });
    expect(model.shown).toContain(FAILURE);
    expect(model.shown).toContain('default_flow');
    const log = readFileSync(path.join(project.dir, '.claude/metrics/cascade-events.csv'), 'utf8');
    expect(log).toContain(`,all_tasks_complete,feature,${root.id},Sign-in,work,terminal,default_flow,true`);
    expect(await feature()).toMatchObject({ role: 'work' });

    await advance(last, 'reopen');
    await advance(last, 'start');
    await model.call('Write', { file_path: path.join(project.dir, 'fix.txt'), content: 'Compare the password.' });
    // The server leaves the feature open again, so it is the hook that closes it.
    expect(await advance(last, 'complete')).toMatchObject({ applied: true, cascadeEvents: [waiting] });
    expect(model.shown).not.toContain(FAILURE);
    expect(await feature()).toMatchObject({ role: 'terminal', statusLabel: 'done' });
  };
  await claude.converse(script, { allow: ['Write'] });
});
