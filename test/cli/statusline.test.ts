import { existsSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { serve } from '../support/server.ts';

const CONFIG = `
checks: { test: "false" }
work_item_schemas: { task: { checks: [test] }, signed: { approval: start } }
`;

test('outside a project it prints nothing, and bad input is named', async () => {
  const project = scratchProject();
  for (const stdin of ['', JSON.stringify({ cwd: project.env.HOME }), '{"workspace":7,"cwd":[]}'])
    expect(await taskorch(project, ['statusline'], { stdin })).toEqual({ code: 0, stdout: '', stderr: '' });
  expect(await taskorch(project, ['statusline'], { stdin: '[' })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('no JSON object'),
  });
});

test("it gives the host's folder in one safe line, and runs no git", async () => {
  const { project, create, advance } = await serve(CONFIG);
  await advance(await create(), 'complete');
  await advance(await create({ type: 'signed' }), 'start');
  await advance(await create(), 'start');
  const id = await create({ title: `Totals\n\u001b[2J${'x'.repeat(90)}`, type: 'task' });
  await advance(id, 'start');
  await advance(id, 'complete');
  const elsewhere = scratchProject();
  const trace = path.join(elsewhere.dir, 'trace');
  const stdin = JSON.stringify({ workspace: { current_dir: project.dir } });
  const { stdout } = await taskorch(elsewhere, ['statusline'], {
    stdin,
    env: { TASKORCH_TRUST: '1', GIT_TRACE: trace },
  });
  expect(stdout).toMatch(/^1 waiting for you · 1 failed · 1\/4 done · in work: Totals \ufffd\[2Jx+… \+1\n$/);
  expect(stdout.trimEnd().length).toBeLessThanOrEqual(76);
  expect(existsSync(trace)).toBe(false);
});
