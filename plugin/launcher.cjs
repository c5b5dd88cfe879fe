#!/usr/bin/env node
// Every hook starts here, so this file is CommonJS and loads as little as it can.
const { existsSync, readFileSync, statSync } = require('node:fs');
const path = require('node:path');
const { loadBundled } = require('./code-cache.cjs');

const root = path.dirname(__dirname);
const dist = path.join(root, 'dist');

/**
 * @param {'cli' | 'hook'} entry
 * @returns {'missing' | 'stale' | 'current'}
 */
function bundleState(entry) {
  /** @type {{startedAt: number, sources: string[], hookSources?: string[]}} */
  let record;
  try {
    record = JSON.parse(readFileSync(path.join(dist, 'build.json'), 'utf8'));
  } catch {
    return 'missing';
  }
  // Only in a clone do the sources change under the bundle.
  if (process.env.TASKORCH_REBUILD === 'off' || !existsSync(path.join(root, '.git'))) return 'current';
  const sources = (entry === 'hook' && record.hookSources) || record.sources;
  // ctime, because mtime can be set to anything, the future included.
  const changed = sources.some(
    (source) =>
      (statSync(`${root}/${source}`, { throwIfNoEntry: false })?.ctimeMs ?? Number.POSITIVE_INFINITY) >
      record.startedAt + 1,
  );
  return changed ? 'stale' : 'current';
}

/** @param {string[]} argv */
async function launch(argv) {
  const [command, name, ...rest] = argv;
  const entry = command === 'hook' && name && !name.startsWith('-') && rest.length === 0 ? 'hook' : 'cli';
  if (bundleState(entry) !== 'current') {
    const { buildOnce } = require('./build-once.cjs');
    const problem = await buildOnce(root, () => bundleState(entry) === 'current');
    if (problem) {
      const usable = bundleState(entry) !== 'missing';
      process.stderr.write(`taskorch: ${problem}\n${usable ? 'Running the previous build meanwhile.\n' : ''}`);
      if (!usable) return 1;
    }
  }
  const program = /** @type {{runHook(name?: string): Promise<number>, main(argv: string[]): Promise<number>}} */ (
    loadBundled(dist, `${entry}.cjs`, command === 'mcp' ? command : entry)
  );
  return entry === 'hook' ? program.runHook(name) : program.main(argv);
}

launch(process.argv.slice(2)).then((code) => {
  process.exitCode = code;
});
