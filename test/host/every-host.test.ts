import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { launcherPath, packageRoot } from '../../plugin/project/installation.ts';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { type Project, scratchProject } from '../support/scratch.ts';
import { connect } from '../support/server.ts';
import { track } from '../support/tracked-plan.ts';
import { addWorktree, commit } from '../support/worktrees.ts';
import { claudeCode, toolName } from './claude.ts';
import type { Model } from './model.ts';
import { converseIn } from './other-hosts.ts';
import type { Scenario } from './player.ts';

const CONFIG = `
checks: { unit: node check.cjs unit, whole: node check.cjs whole }
work_item_schemas:
  task:
    checks: [unit]
    notes: [{ key: plan, role: queue, required: true }]
flows: { default_flow: { checks: [whole] } }
`;
const CHECK = `const part = process.argv[2];
if (!require('node:fs').existsSync(part + '.txt')) { console.log('FAIL: the ' + part + ' is missing'); process.exit(1); }`;

const STARTER = '../home/.local/share/taskorch/taskorch';

async function inClaudeCode(project: Project, cwd: string, scenario: Scenario) {
  const claude = await claudeCode({ ...project, dir: cwd }, { node: 24, rebuild: false });
  const script = (model: Model) => {
    const call = (name: string, input: object) => model.call(name, input).then(() => model.shown);
    return scenario({
      opening: JSON.stringify(model.request),
      tool: (name, input) => call(toolName(name), input),
      shell: (command) => call('Bash', { command }),
      write: (file_path, content) => call('Write', { file_path, content }),
      say: async (text) => ((await model.say(text)) ? model.shown : undefined),
    });
  };
  await claude.converse(script, { allow: ['Bash', 'Write'], args: ['--plugin-dir', packageRoot] });
}

const idsIn = (shown: string): string[] => [...shown.matchAll(/"id": ?"(\w{8})"/g)].map(([, id]) => id);

const cases = ['claude', 'codex', 'gemini', 'opencode']
  // The lockfile has opencode's builds for Linux only.
  .filter((host) => host !== 'opencode' || process.platform === 'linux')
  .flatMap((host) => ['the main checkout', 'a worktree'].map((place) => [host, place]));

test.each(cases)('%s in %s takes a feature through its gates', async (host, place) => {
  const project = scratchProject({ config: CONFIG, files: { 'check.cjs': CHECK } });
  const read = (file: string) => readFileSync(path.resolve(project.dir, file), 'utf8');
  await taskorchInTerminal(project, ['trust'], ['y']);
  if (host !== 'claude') expect(await taskorch(project, ['init', '--client', host])).toMatchObject({ code: 0 });
  // As on a first start. Codex waits for a slow server only when told to.
  if (host === 'codex') project.write(STARTER, read(STARTER).replace('\n', '\n[ "$1" = mcp ] && sleep 3\n'));
  commit(project);
  const { dir } = place === 'a worktree' ? addWorktree(project, 'work') : project;
  // Checks that ran in the wrong folder would pass.
  if (dir !== project.dir) commit(project, { 'unit.txt': '', 'whole.txt': '' });
  const store = await connect(project);
  await store.create({ title: 'Left from yesterday' });

  const scenario: Scenario = async ({ opening, tool, shell, write, say }) => {
    expect(opening, 'the standing').toContain('Left from yesterday');
    expect(opening, 'the skills').toContain('plan-from-prd');
    const advance = (itemId: string, trigger: string) =>
      tool('advance_item', { itemId, trigger, wait_for_previous: true });
    const plan = async (title: string, type?: string) => {
      const children = [{ ref: 'one', title: `${title} form`, type, tags: ['ui', 'web'], description: null }];
      return idsIn(await tool('create_work_tree', { root: { title }, children }));
    };

    const [feature, task] = await plan('Sign-in', 'task');
    expect(await advance(task, 'start')).toContain('missingNotes');
    await tool('manage_notes', { operation: 'upsert', notes: [{ itemId: task, key: 'plan', body: 'Add the form.' }] });
    await advance(task, 'start');
    expect((await store.history(task)).find(({ kind }) => kind === 'moved')).toMatchObject({
      actor: { id: expect.stringMatching(/^session-./) },
    });
    expect(await advance(task, 'complete')).toContain('FAIL: the unit is missing');
    expect(await store.get(task)).toMatchObject({ role: 'work' });
    // `opencode run` exits as the agent stops, before a plugin can answer.
    if (host !== 'opencode') expect(await say('Done. All tests pass.')).toContain('FAIL: the unit is missing');

    expect(await shell(`node "${launcherPath}" approve ${task}`)).toContain('their own terminal');
    const config = path.join(dir, '.taskorchestrator/config.yaml');
    const edit = host === 'claude' ? shell(`echo {} > "${config}"`) : write(config, '{}');
    expect(await edit).toContain('sets the gates');
    expect(read(config)).toBe(CONFIG);

    await write(path.join(dir, 'unit.txt'), 'ready');
    const finished = await advance(task, 'complete');
    expect(finished, 'the result stays').toMatch(/"newRole": ?"terminal"/);
    expect(finished, 'beside what the hook found').toContain('FAIL: the whole is missing');
    expect(await store.get(feature)).toMatchObject({ role: 'work' });

    await write(path.join(dir, 'whole.txt'), 'ready');
    const [second, last] = await plan('Sign-out');
    await advance(last, 'start');
    expect(await advance(last, 'complete'), 'the server leaves it').toMatch(/"applied": ?false/);
    expect(await store.get(second), 'to the hook').toMatchObject({ role: 'terminal' });

    // With nobody at the screen, a host may answer a question by itself.
    const signed = await store.create({ title: 'For a person', requiresVerification: true });
    expect(await advance(signed, 'complete')).toContain('awaitingApproval');
    expect((await store.history(signed)).filter(({ kind }) => /approved|rejected/.test(kind))).toEqual([]);
  };
  await (host === 'claude' ? inClaudeCode(project, dir, scenario) : converseIn(host, project, dir, scenario));
});

test.each([...new Set(cases.map(([host]) => host))])(
  '%s is told at once of a tick over a failing check',
  async (host) => {
    const config = 'checks: { unit: node check.cjs unit }\nwork_item_schemas: { default: { checks: [unit] } }';
    const plan = (first: string, second: string) =>
      `# Shop\n\n- [${first}] Add the totals\n- [${second}] Print the receipt\n`;
    const project = scratchProject({ config, files: { 'check.cjs': CHECK, 'TODO.md': plan(' ', ' ') } });
    await taskorchInTerminal(project, ['trust'], ['y']);
    if (host !== 'claude') await taskorch(project, ['init', '--client', host]);
    commit(project);
    const store = await connect(project);
    const itemOf = await track(project, store, 'TODO.md');
    const [totals, receipt] = [await itemOf('totals'), await itemOf('receipt')];

    const scenario: Scenario = async ({ shell, write, say }) => {
      // Claude Code writes over no file that it has not read.
      await shell('cat TODO.md');
      const told = await (host === 'claude' || host === 'codex'
        ? shell(`sed -i.bak 's/ \\] Add/x] Add/' TODO.md && rm TODO.md.bak && node check.cjs whole`)
        : write(path.join(project.dir, 'TODO.md'), plan('x', ' ')));
      expect(told).toContain('Ticked, not verified');
      expect(told).toContain('FAIL: the unit is missing');
      expect(await store.get(totals)).toMatchObject({ role: 'work' });
      expect(await write(path.join(project.dir, 'unit.txt'), 'ready')).not.toContain('Ticked');
      // `opencode run` exits as the agent stops, so there the next tick must do.
      if (host === 'opencode')
        expect(await shell(`sed -i 's/ \\] Print/x] Print/' TODO.md`)).toContain('Through the gates and done');
      else expect(await say('Done.'), 'it is not sent back').toBeUndefined();
    };
    await (host === 'claude'
      ? inClaudeCode(project, project.dir, scenario)
      : converseIn(host, project, project.dir, scenario));
    expect(await store.get(totals)).toMatchObject({ role: 'terminal' });
    expect(await store.get(receipt)).toMatchObject({ role: host === 'opencode' ? 'terminal' : 'queue' });
  },
);
