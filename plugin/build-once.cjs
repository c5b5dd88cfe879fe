// Claude Code installs a plugin with scripts off, then starts its server and hooks together: one of them builds.
const { spawnSync } = require('node:child_process');
const { existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } = require('node:fs');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');

const LONGEST_BUILD_MS = 60_000;

/** @param {unknown} error */
const codeOf = (error) => /** @type {NodeJS.ErrnoException} */ (error).code;

/** @param {string} lock */
function abandoned(lock) {
  try {
    if (Date.now() - statSync(lock).mtimeMs > LONGEST_BUILD_MS) return true;
    const holder = Number(readFileSync(lock, 'utf8'));
    if (holder) process.kill(holder, 0);
    return false;
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}

/**
 * The lock only saves work. Builds may overlap safely, so two processes that both clear a dead one do no harm.
 * @param {string} lock
 */
function take(lock) {
  try {
    writeFileSync(lock, String(process.pid), { flag: 'wx' });
    return true;
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
    if (abandoned(lock)) rmSync(lock, { force: true });
    return false;
  }
}

/** @param {string} root */
function build(root) {
  const script = path.join(root, 'scripts', 'build.mjs');
  if (!existsSync(script)) return `the program is missing from ${root}. Install taskorch again.`;
  // Output is captured: stdout belongs to MCP or to a hook's answer.
  const { status, stderr, error } = spawnSync(process.execPath, [script], {
    stdio: ['ignore', 'ignore', 'pipe'],
    encoding: 'utf8',
    timeout: LONGEST_BUILD_MS,
  });
  if (status === 0) return undefined;
  const missing = /Cannot find package '[^']+'/.exec(stderr ?? '');
  const cause = missing?.[0] ?? error?.message ?? stderr.trim();
  return `could not build the program: ${cause}\nRun "npm ci" in ${root}, then try again.`;
}

/**
 * Builds the bundle, or waits for the process that is building it.
 * @param {string} root
 * @param {() => boolean} isBuilt
 * @returns {Promise<string | undefined>} what went wrong and its fix, if anything did
 */
async function buildOnce(root, isBuilt) {
  const lock = path.join(root, 'dist', '.building');
  try {
    mkdirSync(path.dirname(lock), { recursive: true });
    while (!take(lock)) {
      await sleep(50);
      if (isBuilt()) return undefined;
    }
  } catch (error) {
    return `could not write the program to ${path.dirname(lock)} (${codeOf(error)}). Run "npm run build" in ${root} as its owner.`;
  }
  try {
    return isBuilt() ? undefined : build(root);
  } finally {
    rmSync(lock, { force: true });
  }
}

module.exports = { buildOnce };
