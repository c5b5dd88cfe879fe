import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { type Project, scratchProject } from '../support/scratch.ts';
import { commit } from '../support/worktrees.ts';
import type { Agent } from './player.ts';
import { everyAgent, HOSTS, refusing, withHost } from './unattended.ts';

const CONFIG = `
checks: { unit: node check.cjs }
work_item_schemas:
  default:
    checks: [unit]
    notes: [{ key: review, role: review, required: true, independent: true }]
`;
const CHECK = `const fs = require('node:fs');
if (fs.existsSync('draft.txt') && !fs.existsSync('T001.txt')) { console.log('FAIL: the header is missing'); process.exit(1); }
console.log('checked');`;
const PLAN = 'specs/001-export/tasks.md';
const TASKS = ['T001 Write the header in T001.txt', 'T002 Write the rows in T002.txt (depends on T001)'];

async function planned(tasks: string[], config = CONFIG): Promise<Project> {
  const plan = `# Tasks: Export\n\n## Phase 1: Setup\n\n${tasks.map((task) => `- [ ] ${task}\n`).join('')}`;
  const project = scratchProject({ config, files: { 'check.cjs': CHECK, [PLAN]: plan } });
  await taskorchInTerminal(project, ['trust'], ['y']);
  expect(await taskorchInTerminal(project, ['import', PLAN, '--track'])).toMatchObject({ code: 0 });
  commit(project);
  return project;
}

async function runWith(project: Project, env: Record<string, string>, ...flags: string[]) {
  const { code, stdout, stderr } = await taskorch(project, ['run', '--json', ...flags], { env });
  const shown = stdout + stderr;
  const json = stdout.slice(stdout.search(/^\{/m));
  expect(json, shown).toContain('"branch"');
  return { code, shown, ...JSON.parse(json) };
}

function errandOf({ opening }: Agent) {
  const [, verb, itemId, rest] = /(\w+) item (\w+), which is claimed(.*)/s.exec(opening);
  return { verb, itemId, task: /Write the \w+ in (T00\d)/.exec(rest)?.[1] };
}

// The lockfile has opencode's builds for Linux only.
describe.each(HOSTS.filter((host) => host !== 'opencode' || process.platform === 'linux'))('%s', (host) => {
  test('finishes a tracked plan, with an independent review', async () => {
    const project = await planned(TASKS);
    const turns: string[] = [];
    const model = everyAgent(host, async (agent) => {
      const { verb, itemId, task } = errandOf(agent);
      turns.push(`${verb} ${task ?? 'a parent'}`);
      const review = (body: string) =>
        agent.tool('manage_notes', { operation: 'upsert', notes: [{ itemId, key: 'review', role: 'review', body }] });
      if (verb === 'Review') {
        expect(await agent.write('reviewer.txt', 'Mine').catch(String)).toMatch(/No such tool|offers no|read-only/);
        return void (await review('Pass. I read the change, and it does what the task asks.'));
      }
      if (turns.length === 1) {
        await agent.write('draft.txt', 'No header yet');
        return void (await review('Pass. I have reviewed my own work, and it is fine.'));
      }
      if (turns.length === 2) expect(agent.opening).toContain('FAIL: the header is missing');
      await agent.write(`${task}.txt`, 'right');
      expect(await agent.shell('node check.cjs')).toContain('checked');
    });
    const ran = await runWith(project, await withHost(host, project, model.handle));
    await model.finish();
    expect(ran, ran.shown).toMatchObject({ code: 0, blocked: [], waiting: [], remaining: [] });
    expect(turns.filter((turn) => /T00/.test(turn))).toEqual([
      'Implement T001',
      'Implement T001',
      'Review T001',
      'Implement T002',
      'Review T002',
    ]);
    expect(project.git('diff', '--name-only', 'main', ran.branch).split('\n')).toEqual([
      'T001.txt',
      'T002.txt',
      'draft.txt',
      PLAN,
    ]);
    expect(project.git('show', `${ran.branch}:${PLAN}`)).toMatch(/\[x] T001.*\n- \[x] T002/i);
    expect(readFileSync(path.join(project.dir, PLAN), 'utf8')).not.toMatch(/\[x]/i);
    expect(project.git('status', '--porcelain')).toBe('');
  });

  test('works beside what `init` set up, and is allowed what its warning advises', async () => {
    const project = await planned(TASKS.slice(0, 1), 'checks: { unit: node check.cjs }\n');
    if (host !== 'claude') await taskorch(project, ['init', '--client', host]);
    commit(project, { 'build.cjs': 'console.log("built")', 'deploy.cjs': 'console.log("deployed")' });
    const model = everyAgent(host, async (agent) => {
      expect(await agent.tool('get_context', { itemId: errandOf(agent).itemId })).toContain('Write the header');
      expect(await agent.shell('node build.cjs')).toContain('built');
      await agent.write('T001.txt', 'right');
      // Its sandbox takes the place of rules.
      if (host === 'codex') return;
      expect(await agent.shell('node deploy.cjs')).not.toContain('deployed');
      expect(await agent.shell('taskorch approve abcd1234')).toContain('for a person');
    });
    const env = await withHost(host, project, model.handle);
    allowBuilding(host, project);
    const ran = await runWith(project, env);
    await model.finish();
    expect(ran.code, ran.shown).toBe(0);
    expect(ran.shown.match(/denied \w+ \w+/g) ?? []).toEqual(host === 'codex' ? [] : ['denied node deploy']);
    expect(project.git('diff', '--name-only', 'main', ran.branch).split('\n')).toEqual(['T001.txt', PLAN]);
  });

  test('stops the run when it is not signed in', async () => {
    const project = await planned(TASKS.slice(0, 1));
    const env = await withHost(host, project, refusing(401, 'authentication_error'));
    const ran = await runWith(project, { ...env, CLAUDE_CODE_MAX_RETRIES: '0' });
    expect(ran, ran.shown).toMatchObject({ stoppedBy: 'agent', done: [], blocked: [] });
    expect(ran.shown).toContain('not signed in');
  });

  // Most retry for minutes, so here they run out of time while they do.
  test('spends no attempt while it is rate-limited', async () => {
    const project = await planned(TASKS.slice(0, 1));
    const env = await withHost(host, project, refusing(429, 'rate_limit_error'));
    const ran = await runWith(project, env, '--max-attempts', '1', '--item-minutes', '0.4', '--max-minutes', '0.6');
    expect(ran, ran.shown).toMatchObject({ done: [], blocked: [] });
    expect(ran.shown).toContain('is rate-limited');
  });
});

test('Claude Code tells its cost even when it runs out of time', async () => {
  const project = await planned(TASKS.slice(0, 1));
  const model = everyAgent('claude', async (agent) => {
    await agent.shell('git status');
    await new Promise(() => {});
  });
  const ran = await runWith(project, await withHost('claude', project, model.handle), '--item-minutes', '0.3');
  expect(ran.blocked, ran.shown).toHaveLength(1);
  expect(ran.cost).toBeGreaterThan(0);
});

/** In the place that a warning names. */
function allowBuilding(host: string, project: Project): void {
  const inHome = (file: string) => path.join(project.env.HOME, file);
  if (host === 'claude') {
    project.write('.git/info/exclude', '.claude/settings.local.json\n');
    project.write('.claude/settings.local.json', '{"permissions": {"allow": ["Bash(node build.cjs *)"]}}');
  }
  if (host === 'gemini') {
    const rule = 'toolName = "run_shell_command"\ncommandPrefix = "node build.cjs"\ndecision = "allow"\npriority = 100';
    project.write(inHome('.gemini/policies/mine.toml'), `[[rule]]\n${rule}\n`);
  }
  if (host === 'opencode') {
    const file = inHome('.config/opencode/opencode.json');
    const permission = { bash: { 'node build.cjs *': 'allow', 'node deploy.cjs *': 'ask' } };
    project.write(file, JSON.stringify({ ...JSON.parse(readFileSync(file, 'utf8')), permission }));
  }
}
