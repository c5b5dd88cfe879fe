import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { worktreesOf } from '../../plugin/git/worktrees/worktree.ts';
import { RUN, runRepository } from '../support/run-worktrees.ts';
import { scratchFolder } from '../support/scratch.ts';

const ITEMS = Number(process.env.KILLED_ITEMS ?? 6);
const shared = (state: string) => Array.from({ length: ITEMS }, (_, at) => `${state} ${at}\n-\n-\n-\n`).join('');

test('after kill -9 at any moment the same steps go on, and nothing is lost or merged twice', async () => {
  const { project, location, base, personsState, filesOf } = await runRepository({ shared: shared('open') });
  const before = personsState();
  const notes = scratchFolder();
  const outfile = path.join(notes, 'steps.mjs');
  const entryPoints = [path.join(import.meta.dirname, 'killed-steps.ts')];
  const banner = { js: "import { createRequire as ours } from 'node:module'; const require = ours(import.meta.url);" };
  await build({ entryPoints, outfile, banner, bundle: true, platform: 'node', format: 'esm' });

  let seed = Number(process.env.SEED ?? 17);
  let [kills, longest] = [0, 100];
  for (let ended = false; !ended; ) {
    const job = JSON.stringify({ location, base, run: RUN, notes, items: ITEMS });
    const child = spawn(process.execPath, [outfile, job], { env: project.env });
    let said = '';
    child.stderr.on('data', (text) => (said += text));
    seed = (seed * 48271) % 2147483647;
    // Lives grow longer, so that a machine of any speed gets to the end.
    longest *= 1.05;
    child.stdout.once('data', () => setTimeout(() => child.kill('SIGKILL'), (seed / 2147483647) * longest));
    const [code, signal] = await once(child, 'close');
    expect(said).toBe('');
    if (signal) kills++;
    ended = code === 0;
  }

  expect(kills).toBeGreaterThan(3);
  const subjects = Array.from({ length: ITEMS }, (_, at) => `feat: i${at}`);
  expect(project.git('log', '--reverse', '--format=%s', `${base}..${RUN}`).split('\n')).toEqual(subjects);
  expect(project.git('show', `${RUN}:shared`)).toBe(shared('done').trim());
  expect(filesOf(RUN)).toHaveLength(ITEMS + 1);
  expect(worktreesOf(location)).toEqual([]);
  expect(personsState()).toEqual(before);
});
