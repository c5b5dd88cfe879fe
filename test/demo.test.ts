import { chmodSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { taskorch } from './support/cli.ts';
import { scratchFolder, scratchProject } from './support/scratch.ts';

test("the demo tells its story, touches nothing of the person's, and cleans up", async () => {
  const project = scratchProject({ config: 'checks: [' });
  const temporary = scratchFolder();
  const everything = () => readdirSync(join(project.dir, '..'), { recursive: true });
  // Settings of the person's that would break or sign the demo's commits.
  project.write('../home/ignored', '*.mjs\n');
  project.write('../home/hooks/pre-commit', '#!/bin/sh\nexit 1\n');
  chmodSync(join(project.env.HOME, 'hooks/pre-commit'), 0o755);
  project.write(
    '../home/.gitconfig',
    '[commit]\ngpgSign = true\n[core]\nhooksPath = ~/hooks\nexcludesFile = ~/ignored\n',
  );
  const before = everything();
  const env = { TMPDIR: temporary, TASKORCH_TRUST: '1', TASKORCH_DB: join(project.dir, 'mine.db') };
  const { code, stdout, stderr } = await taskorch(project, ['demo'], { env });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(stdout).toMatch(/refused.*requirements.*expected 60, got 55.*trust.*is closed.*all_tasks_complete,feature/s);
  const night = stdout.slice(stdout.indexOf('\n8. '));
  expect(night).toMatch(
    /refused +Check test failed.*attempt 2: Round prices.*Merged into taskorch\/.*Print a receipt/s,
  );
  expect(night).toMatch(/9\. .*\[x\] Round prices to cents.*10\. .*done and verified.*2 attempts/is);
  expect(night).not.toContain(temporary);
  expect(everything()).toEqual(before);
  expect(readdirSync(temporary)).toEqual([]);
});

test('with a git that fails the demo says so, and cleans up', async () => {
  const temporary = scratchFolder();
  const project = scratchProject();
  project.write('../home/.gitconfig', '[broken');
  const { code, stderr } = await taskorch(project, ['demo'], { env: { TMPDIR: temporary } });
  expect(code).toBe(1);
  expect(stderr).toContain('The demo needs git');
  expect(readdirSync(temporary)).toEqual([]);
});
