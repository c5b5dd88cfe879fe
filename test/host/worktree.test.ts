import { existsSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { taskorchInTerminal } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { callTool, claudeCode } from './claude.ts';
import type { Model } from './model.ts';

const CONFIG = `
checks: { test: test ! -e broken }
flows: { default_flow: { checks: [test] } }
`;

test('in Claude Code, a feature whose task was built in a subagent’s worktree closes only after the merge', async () => {
  const project = scratchProject({ config: CONFIG });
  await taskorchInTerminal(project, ['trust'], ['y']);
  const claude = await claudeCode(project, { node: 24 });
  await claude.installPlugin();
  const advance = async (model: Model, itemId, trigger) =>
    (await callTool(model, 'advance_item', { itemId, trigger })).results[0];

  let task: string;
  const agents = {
    async 'You build it.'(model: Model) {
      await advance(model, task, 'start');
      await model.call('Bash', { command: 'echo form > form.txt && git add form.txt && git commit -m Form' });
      expect(await advance(model, task, 'complete')).toMatchObject({
        applied: true,
        cascadeEvents: expect.arrayContaining([
          expect.objectContaining({ applied: false, waitingOn: expect.objectContaining({ unlanded: [task] }) }),
        ]),
      });
    },
  };

  const script = async (model: Model) => {
    const tree = await callTool(model, 'create_work_tree', {
      root: { title: 'Sign-in' },
      children: [{ ref: 'form', title: 'Form' }],
    });
    task = tree.children[0].id;
    const dispatch = {
      description: 'Form',
      prompt: 'You build it.',
      subagent_type: 'general-purpose',
      isolation: 'worktree',
      run_in_background: false,
    };
    expect(await model.call('Agent', dispatch)).toMatchObject({ isError: false });
    expect(existsSync(path.join(project.dir, 'form.txt'))).toBe(false);

    const refused = await advance(model, tree.root.id, 'complete');
    expect(refused).toMatchObject({ applied: false, unlanded: [{ itemId: task, uncommitted: false }] });
    const [{ command, branch }] = refused.unlanded;
    expect(command).toContain(`merge ${branch}`);
    expect(refused.error).toContain(command);
    expect(await model.call('Bash', { command })).toMatchObject({ isError: false });
    expect(await advance(model, tree.root.id, 'complete')).toMatchObject({ applied: true, newRole: 'terminal' });
  };
  await claude.converse(script, { agents, allow: ['Bash', 'Agent'] });
});
