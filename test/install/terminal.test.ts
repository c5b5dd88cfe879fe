import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { commandLine } from '../../plugin/project/installation.ts';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';

test('the printed trust command, run in a real terminal, lets a check run', async () => {
  const project = scratchProject({
    config: 'checks: { test: node --version }\nflows: { default_flow: { checks: [test] } }\n',
  });
  const call = async (tool, input) =>
    JSON.parse((await taskorch(project, ['call', tool, JSON.stringify(input)])).stdout);
  const { items } = await call('manage_items', { operation: 'create', items: [{ title: 'Sign-in' }] });
  const finish = async () => (await call('advance_item', { itemId: items[0].id, trigger: 'complete' })).results[0];
  expect(await finish()).toMatchObject({ applied: false, failedChecks: [{ status: 'untrusted' }] });

  const command = commandLine({ root: project.dir, home: project.dir, store: '', why: '' }, 'trust');
  const terminal = spawn('script', ['--quiet', '--return', '--command', command, '/dev/null'], {
    cwd: project.env.HOME,
    env: project.env,
  });
  let screen = '';
  terminal.stdout.on('data', (text) => {
    const asked = screen.includes('[y/N]');
    screen += text;
    if (!asked && screen.includes('[y/N]')) terminal.stdin.write('y\n');
  });
  const [code] = await once(terminal, 'close');
  expect(code, screen).toBe(0);
  expect(screen).toContain('node --version');
  expect(await finish()).toMatchObject({ applied: true });
});
