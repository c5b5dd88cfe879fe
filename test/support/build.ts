import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { packageRoot } from '../../plugin/project/installation.ts';

/** Vitest's global setup. A broken build fails the run, but the tests that need no bundle still report. */
export default function setup() {
  const { status } = spawnSync(process.execPath, [path.join(packageRoot, 'scripts/build.mjs')], { stdio: 'inherit' });
  if (status === 0) return;
  process.stderr.write('The build failed: tests that start taskorch are running the previous bundle.\n');
  process.exitCode = 1;
}
