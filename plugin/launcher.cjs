#!/usr/bin/env node
// Every hook starts here, so this file is CommonJS and loads as little as it can.
const { existsSync, readFileSync, statSync } = require('node:fs');
const path = require('node:path');

const root = path.dirname(__dirname);
const dist = path.join(root, 'dist');

/** @returns {'missing' | 'stale' | 'current'} */
function bundleState() {
  /** @type {{startedAt: number, sources: string[]}} */
  let record;
  try {
    record = JSON.parse(readFileSync(path.join(dist, 'build.json'), 'utf8'));
  } catch {
    return 'missing';
  }
  // Only in a clone do the sources change under the bundle.
  if (process.env.TASKORCH_REBUILD === 'off' || !existsSync(path.join(root, '.git'))) return 'current';
  // ctime, because mtime can be set to anything, the future included.
  const changed = record.sources.some(
    (source) =>
      (statSync(`${root}/${source}`, { throwIfNoEntry: false })?.ctimeMs ?? Number.POSITIVE_INFINITY) >
      record.startedAt + 1,
  );
  return changed ? 'stale' : 'current';
}

/** @param {string[]} argv */
async function launch(argv) {
  if (bundleState() !== 'current') {
    const { buildOnce } = require('./build-once.cjs');
    const problem = await buildOnce(root, () => bundleState() === 'current');
    if (problem) {
      const usable = bundleState() !== 'missing';
      process.stderr.write(`taskorch: ${problem}\n${usable ? 'Running the previous build meanwhile.\n' : ''}`);
      if (!usable) return 1;
    }
  }
  const [command, name, ...rest] = argv;
  if (command === 'hook' && name && !name.startsWith('-') && rest.length === 0) {
    return require(path.join(dist, 'hook.cjs')).runHook(name);
  }
  return require(path.join(dist, 'cli.cjs')).main(argv);
}

launch(process.argv.slice(2)).then((code) => {
  process.exitCode = code;
});
