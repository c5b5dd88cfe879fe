import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { launcherPath } from '../../../plugin/project/installation.ts';
import { taskorch } from '../../support/cli.ts';
import { scratchProject } from '../../support/scratch.ts';
import { isAlive, untilGone } from './project.ts';

async function withItem() {
  const project = scratchProject();
  const items = [{ title: 'Export $(touch owned)', description: 'Write a CSV file.' }];
  await taskorch(project, ['call', 'manage_items', JSON.stringify({ operation: 'create', items })]);
  return { ...project, inHome: (file: string) => readFileSync(path.join(project.env.HOME, file), 'utf8') };
}

test('a second agent is told the refusal and what the first one said, above the brief', async () => {
  const project = await withItem();
  await taskorch(project, ['run', '--agent-command', 'cat > ~/prompt; echo I tried tabs']);
  expect(project.inHome('prompt')).toMatch(
    /^Implement item .*"block".*changed no file.*I tried tabs.*Export \$\(touch owned\).*Write a CSV file\./s,
  );
});

test.runIf(process.platform === 'linux')('an agent and its daemon die with a runner that is killed', async () => {
  const project = await withItem();
  const agent = `setsid sh -c 'echo $$ > ~/daemon; exec sleep 200' & echo $$ > ~/agent; exec env -i sleep 200`;
  const options = { cwd: project.dir, env: project.env, stdio: 'ignore' } as const;
  const runner = spawn(process.execPath, [launcherPath, 'run', '--agent-command', agent], options);
  onTestFinished(() => void runner.kill('SIGKILL'));
  const pids = () => ['agent', 'daemon'].map(project.inHome);
  await vi.waitFor(() => expect(pids().map(isAlive)).toEqual([true, true]), 60_000);
  runner.kill('SIGKILL');
  for (const pid of pids()) await untilGone(pid);
});
