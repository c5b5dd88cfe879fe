import { readFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { expect, onTestFinished, test } from 'vitest';
import { run, taskorchInTerminal } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { npm } from './npm.ts';
import { snapshot } from './snapshot.ts';

const CONFIG = `
checks:
  test: node --version
flows:
  default_flow: { checks: [test] }
`;

/** Installs the package in a folder of its own, and returns its command. */
async function install(spec: string): Promise<string> {
  const { dir } = scratchProject({ git: false, files: { 'package.json': '{"private": true}' } });
  await npm(dir, 'install', spec);
  return path.join(dir, 'node_modules/.bin/taskorch');
}

/** In another project, the server finishes a feature's one task, and the hook runs the check and closes the feature. */
async function expectServerAndHookToWork(command: string) {
  const project = scratchProject({ config: CONFIG });
  await taskorchInTerminal(project, ['trust'], ['y']);
  const place = { cwd: project.dir, env: project.env };
  const client = new Client({ name: 'test', version: '1' });
  await client.connect(new StdioClientTransport({ command, args: ['mcp'], ...place }));
  onTestFinished(() => client.close());
  const call = async (name, input) => {
    const result = await client.callTool({ name, arguments: input });
    expect(result.isError, JSON.stringify(result.content)).toBeFalsy();
    return result.structuredContent;
  };

  const tree = await call('create_work_tree', { root: { title: 'Sign-in' }, children: [{ ref: 'a', title: 'Form' }] });
  const reply = await call('advance_item', { itemId: tree.children[0].id, trigger: 'complete' });
  const feature = () => call('query_items', { operation: 'get', itemId: tree.root.id });
  expect(await feature()).toMatchObject({ role: 'work' });

  const stdin = JSON.stringify({
    hook_event_name: 'PostToolUse',
    cwd: project.dir,
    tool_name: 'mcp__task-orchestrator__advance_item',
    tool_response: JSON.stringify(reply),
  });
  expect(await run(command, ['hook', 'after-transition'], { stdin, ...place })).toMatchObject({ code: 0, stderr: '' });
  expect(await feature()).toMatchObject({ role: 'terminal' });
  const log = readFileSync(path.join(project.dir, '.claude/metrics/cascade-events.csv'), 'utf8');
  expect(log).toContain(`all_tasks_complete,feature,${tree.root.id},Sign-in`);

  const init = await run(command, ['init', '--preset', 'team'], { cwd: scratchProject().dir, env: project.env });
  expect(init.code, init.stderr).toBe(0);
}

test('a fresh clone runs the demo, and its tarball runs the server and a hook', async () => {
  const clone = snapshot();
  await npm(clone.dir, 'ci');
  await npm(clone.dir, 'run', 'demo');
  expect(clone.git('status', '--porcelain')).toBe('');

  clone.write('dist/chunk-OF-AN-EARLIER-BUILD.cjs', '');
  const [{ filename, files }] = JSON.parse(await npm(clone.dir, 'pack', '--json'));
  expect(files.map((file) => file.path).filter((file) => /EARLIER|^test\/|\.ts$/.test(file))).toEqual([]);
  await expectServerAndHookToWork(await install(path.join(clone.dir, filename)));
});

test('an install from git runs the server and a hook', async () => {
  await expectServerAndHookToWork(await install(`git+${decodeURI(pathToFileURL(snapshot().dir).href)}`));
});
