// Bundles the program into dist/. `--prune` also removes every file of earlier builds, for packing.
import { mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import path from 'node:path';
import { build, transform } from 'esbuild';
import { NOTICES, notices } from './notices.mjs';
import { buildPage } from './page.mjs';
import { dist, publish } from './publish.mjs';
import { unusedSdk } from './unused-sdk.mjs';
import { VALIDATOR, validatorSource } from './validators.mjs';
import { buildVocabulary, VOCABULARY } from './vocabulary.mjs';

const root = path.dirname(import.meta.dirname);
const ENTRIES = { cli: 'plugin/ways-in/cli/main.ts', hook: 'plugin/ways-in/hooks/run.ts' };
/** What shapes the bundle without being imported by it. */
const OTHER_SOURCES = [
  'package-lock.json',
  'schemas/config.schema.json',
  'schemas/export.schema.json',
  'schemas/template.schema.json',
  'scripts/build.mjs',
  'scripts/notices.mjs',
  'scripts/page.mjs',
  'scripts/publish.mjs',
  'scripts/unused-sdk.mjs',
  'scripts/validators.mjs',
  'scripts/vocabulary.mjs',
];
/** A server that started before a rebuild still loads the chunks of its own build. */
const KEEP_OLD_CHUNKS_MS = 7 * 24 * 60 * 60 * 1000;

/** @type {import('esbuild').Plugin} */
const validators = {
  name: 'validators',
  setup(bundler) {
    bundler.onResolve({ filter: VALIDATOR }, ({ path }) => ({ path, namespace: 'virtual' }));
    bundler.onLoad({ filter: /^/, namespace: 'virtual' }, ({ path }) => ({
      contents: validatorSource(path),
      resolveDir: root,
    }));
  },
};

/**
 * esbuild splits only ES modules, but starting Node's ES module loader would be most of an idle hook's cost.
 * So each chunk is converted afterwards. The price: no top-level await in the program.
 * @param {string} chunk
 */
async function toCommonJs(chunk) {
  const url = chunk.includes('import.meta.url')
    ? 'const __url = require("node:url").pathToFileURL(__filename).href;'
    : '';
  const { code } = await transform(chunk, {
    format: 'cjs',
    target: 'node20',
    // V8 keeps the source in memory. Names stay and lines are short, so that a stack trace can still be read.
    minifyWhitespace: true,
    lineLimit: 200,
    legalComments: 'eof',
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': '__url', 'import.meta.dirname': '__dirname', 'import.meta.filename': '__filename' },
    banner: `"use strict";${url}`,
  });
  // esbuild exports through two getters, which took a twentieth of each call. No export of ours is ever reassigned.
  return `${code}\nmodule.exports = Object.defineProperty({ ...module.exports }, '__esModule', { value: true });`;
}

/** @param {string[]} current */
function removeOldFiles(current) {
  const cutoff = process.argv.includes('--prune') ? Number.POSITIVE_INFINITY : Date.now() - KEEP_OLD_CHUNKS_MS;
  for (const name of readdirSync(dist).filter((name) => !current.includes(name))) {
    const file = path.join(dist, name);
    if ((statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? cutoff) < cutoff) rmSync(file, { force: true });
  }
}

const startedAt = Date.now();
const program = build({
  absWorkingDir: root,
  entryPoints: ENTRIES,
  outdir: dist,
  outExtension: { '.js': '.cjs' },
  // Named by content, so that a new build never changes a chunk under a running process.
  chunkNames: '[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  plugins: [validators, unusedSdk],
  metafile: true,
  write: false,
  logLevel: 'warning',
});
// esbuild prints the errors.
const [{ outputFiles, metafile }, page] = await Promise.all([program, buildPage(root)]).catch(() => process.exit(1));

const files = await Promise.all(
  outputFiles.map(async (file) => ({ name: path.basename(file.path), code: await toCommonJs(file.text) })),
);
/** @param {{name: string}} file */
const isEntry = ({ name }) => Object.hasOwn(ENTRIES, path.basename(name, '.cjs'));
/** @param {string[]} modules */
const sourcesAmong = (modules) =>
  modules
    .map((input) => input.replace(/ with \{.*/, ''))
    .filter((input) => !/node_modules|[:*]/.test(input))
    .concat(OTHER_SOURCES);
const inputs = [...new Set([...Object.keys(metafile.inputs), ...page.inputs])];
const sources = sourcesAmong(inputs);
// In a clone each source costs a hook one stat, so it checks only those that it can reach.
const reached = new Set([ENTRIES.hook]);
for (const input of reached) for (const { path } of metafile.inputs[input]?.imports ?? []) reached.add(path);
const hookSources = sourcesAmong([...reached].filter((input) => input in metafile.inputs));

// Chunks, then the entries that name them, then the record by which the launcher knows that the bundle is whole.
mkdirSync(dist, { recursive: true });
publish(NOTICES, notices(root, [...inputs, ...(await buildVocabulary())]));
for (const { name, code } of page.files) publish(name, code);
for (const { name, code } of [...files.filter((file) => !isEntry(file)), ...files.filter(isEntry)]) publish(name, code);
publish('build.json', JSON.stringify({ startedAt, sources, hookSources }));
removeOldFiles(['build.json', ...VOCABULARY, NOTICES, ...[...files, ...page.files].map(({ name }) => name)]);
