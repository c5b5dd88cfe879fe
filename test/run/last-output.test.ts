import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { runProcess, type Start } from '../../plugin/features/run/agents/process.ts';
import { newMark } from '../../plugin/features/run/agents/strays.ts';
import { scratchFolder } from '../support/scratch.ts';

const stall = (ms: number) => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

// Node learns of every ended child at once, so one agent's exit can be told before its last line has been read.
test("an agent's last line, which holds its cost, is read though the runner is busy when it ends", async () => {
  const cwd = scratchFolder();
  const agent = (line: string, rest: Pick<Start, 'onOutput' | 'onStart'>) =>
    runProcess({ line, cwd, env: { PATH: process.env.PATH }, mark: newMark(), input: '', ...rest });
  let heard = '';
  await Promise.all([
    agent('until [ -e go ]; do sleep 0.01; done; echo cost', {
      onOutput(_stream, chunk) {
        heard += chunk;
      },
    }),
    agent('sleep 0.1; echo other', {
      onStart: () => setTimeout(() => stall(600), 20),
      onOutput() {
        writeFileSync(path.join(cwd, 'go'), '');
        stall(300);
        setImmediate(() => stall(700));
      },
    }),
  ]);
  expect(heard).toBe('cost\n');
});
