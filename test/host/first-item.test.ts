// From a plugin-only install in a fresh home to a first verified item, as the quick-start skill goes.
import { lstatSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { run } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { callTool, claudeCode } from './claude.ts';
import type { Model } from './model.ts';

const MOST = { megabytes: 60, prompts: 3 };

const megabytesIn = (folder: string): number =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((file) => lstatSync(path.join(folder, file)))
    .reduce((sum, stats) => sum + (stats.isFile() ? stats.size : 0), 0) / 1e6;

/** Stands for the person at each permission prompt: it says yes, once, and notes what was asked. */
const PERSON = `
const fs = require('node:fs');
fs.appendFileSync(__dirname + '/prompts', JSON.parse(fs.readFileSync(0, 'utf8')).tool_name + '\\n');
console.log('{"hookSpecificOutput":{"hookEventName":"PermissionRequest","decision":{"behavior":"allow"}}}');`;

test.each([20, 24] as const)(
  'on Node %i, a first verified item takes a small install and few prompts',
  async (node) => {
    const project = scratchProject({
      files: {
        'package.json': JSON.stringify({ scripts: { test: 'node check.cjs' } }),
        'check.cjs': "require('node:fs').readFileSync('greeting.txt');",
        '.claude/settings.json': '{}\n',
      },
    });
    const home = (file: string) => path.join(project.env.HOME, file);
    const hooks = { PermissionRequest: [{ hooks: [{ type: 'command', command: `node "${home('person.cjs')}"` }] }] };
    project.write(home('person.cjs'), PERSON);
    project.write(home('prompts'), '');
    project.write(home('.claude/settings.json'), JSON.stringify({ hooks }));
    project.write(
      home('.claude/.claude.json'),
      JSON.stringify({ projects: { [project.dir]: { hasTrustDialogAccepted: true } } }),
    );

    const claude = await claudeCode(project, { node });
    const plugin = await claude.installPlugin();
    const installed = megabytesIn(plugin);
    const started = performance.now();
    let seconds = 0;

    const script = async (model: Model) => {
      const init = await model.call('Bash', {
        command: `node "${plugin}/plugin/launcher.cjs" init --preset solo --allow-tools`,
      });
      const trust = /run in a terminal: (.*)/.exec(init.text)?.[1];
      expect(trust, init.text).toBeDefined();
      // The person goes to a terminal. The host needs about that long to notice its new rule.
      await sleep(3000);
      const terminal = ['--quiet', '--return', '--command', trust, '/dev/null'];
      expect(await run('script', terminal, { stdin: 'y\n', env: project.env })).toMatchObject({ code: 0 });

      const items = [{ title: 'Add a greeting', type: 'feature' }];
      const itemId = (await callTool(model, 'manage_items', { operation: 'create', items })).items[0].id;
      const start = async () => (await callTool(model, 'advance_item', { itemId, trigger: 'start' })).results[0];
      expect(await start()).toMatchObject({ applied: false });
      const notes = [{ itemId, key: 'spec', body: 'greeting.txt says hello. Done when the check can read it.' }];
      await callTool(model, 'manage_notes', { operation: 'upsert', notes });
      expect(await start()).toMatchObject({ newRole: 'work' });
      await model.call('Write', { file_path: path.join(project.dir, 'greeting.txt'), content: 'Hello.\n' });
      expect(await start()).toMatchObject({ newRole: 'terminal' });
      seconds = (claude.installMs() + performance.now() - started) / 1000;
      expect(JSON.stringify(await callTool(model, 'get_context', { itemId }))).toContain('passed');
    };
    await claude.converse(script, { prompt: '/task-orchestrator:quick-start solo', allowOurs: false });

    const prompts = readFileSync(home('prompts'), 'utf8').split('\n').filter(Boolean);
    const inUse = megabytesIn(plugin);
    process.stderr.write(
      `Node ${node}: ${seconds.toFixed(1)} s, ${installed.toFixed(1)} MB installed, ${inUse.toFixed(1)} MB in use, prompts: ${prompts}\n`,
    );
    expect(Math.max(installed, inUse)).toBeLessThan(MOST.megabytes);
    expect(prompts[0]).toBe('Bash');
    expect(prompts.length).toBeLessThanOrEqual(MOST.prompts);
  },
);
