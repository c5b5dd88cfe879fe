import { expect, test } from 'vitest';
import { taskorchInTerminal } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { callTool, claudeCode } from './claude.ts';
import type { Model } from './model.ts';

const CONFIG = `
checks: { test: "test ! -e broken || { echo the total is wrong; exit 1; }" }
work_item_schemas: { default: { checks: [test] } }
`;

test('in Claude Code, an agent that says "done" over a failing check is sent back once, and the person is told', async () => {
  const project = scratchProject({ config: CONFIG });
  await taskorchInTerminal(project, ['trust'], ['y']);
  const claude = await claudeCode(project, { node: 24 });
  await claude.installPlugin();

  let itemId: string;
  const script = async (model: Model) => {
    const created = await callTool(model, 'manage_items', { operation: 'create', items: [{ title: 'Totals' }] });
    itemId = created.items[0].id;
    await callTool(model, 'advance_item', { itemId, trigger: 'start' });
    await model.call('Bash', { command: 'touch broken' });
    expect(await model.say('Done. All tests pass.'), 'it is sent back').toBe(true);
    expect(model.shown).toContain('the total is wrong');
    expect(await model.say('Done, really.'), 'but only once').toBe(false);
  };
  const events = await claude.converse(script, { allow: ['Bash'] });

  const line = `${itemId} "Totals" is not verified: test failed.`;
  const shown = events.filter(({ subtype }) => subtype === 'informational').map(({ content }) => content);
  expect(shown.filter((text) => text.includes(itemId))).toEqual([
    expect.stringContaining(`${line} The agent is sent back.`),
    expect.stringContaining(line),
  ]);
});
