/** Follows a check's command to the scripts, targets, configs and setup files that it uses. */

import { posix } from 'node:path';
import { namePattern } from '../text/glob.ts';
import type { Guard } from './files.ts';
import { MAKEFILE } from './makefile.ts';
import { governedBy, isSettingsFile, scriptsOf, settingsIn } from './settings.ts';

const SCRIPT_RUNNER = /\b(?:npm|pnpm|yarn|bun|turbo|lerna|nx|run-[sp]|concurrently|node --run)\b([^&|;\n]*)/g;
const MAKE = /(?:\bmake\b|\$[({]MAKE[)}])([^&|;\n]*)/g;
const CONFIG_FLAG = /(?:^|\s)(?:--config(?:-file)?|-c|--env-file)[= ]['"]?([\w./-]+)/g;
const SETUP_FLAG =
  /(?:^|[\s"'=])(?:--(?:require|import|file|loader|test-reporter|test-global-setup)|-[rp])[= ]?([\w./-]+)/g;
const SETUP_KEY =
  /\b(?:setupFiles\w*|global(?:Setup|Teardown)|require|file|testEnvironment|(?:testR|r)unner|snapshotSerializers)["']?\s*:\s*(\[[^\]]*\]|(?:\s*- .*)+|.*)/g;
const SHARED_CONFIG = /(?:from |require\(|preset["']?: ?)['"](\.[\w./-]*(?:config|shared|base|preset)[\w.-]*)['"]/g;
const TEST_SCRIPT =
  /(?:^|\/)(?:run[-_]?tests?(?:\.\w+)?|[\w-]*(?:test|check)[\w-]*\.(?:ba)?sh|(?:scripts?|bin|tools|\.?ci)\/(?:[\w-]*(?:test|check)[\w-]*|ci|run)(?:\.\w+)?)$/;
/** Any other program that is named, or that a shell script runs in turn, may be the code under test. */
const RUN_BY_SHELL = /(?:^|[;&|(])\s*[@-]?(?:\w+=\S*\s+)*(?:(?:ba|z)?sh\s+(?:-\w+\s+)*)?([\w./-]+\.(?:ba)?sh)\b/gm;
/** Tools write these, and update them. */
const WRAPPER = /(?:^|\/)(?:gradlew|mvnw)$/;
const ENDINGS = ['', '.js', '.ts', '.mjs', '.cjs', '.py'];
const MOST_ROUNDS = 10;

const wordsOf = (text: string): string[] => text.match(/[\w./:*@=-]+/g) ?? [];
const found = (text: string, pattern: RegExp): string[] => [...text.matchAll(pattern)].map(([, first = '']) => first);

/** `paths` are the tree's files, and `read` gives the texts of some. */
export async function withReach(
  plain: Guard,
  paths: string[],
  read: (paths: string[]) => Promise<Map<string, string | undefined>>,
): Promise<Guard> {
  const guard = structuredClone(plain);
  const { reach } = guard;
  const [known, texts] = [new Set(paths), new Map<string, string | undefined>()];
  const add = (list: string[], names: string[]) => list.push(...new Set(names.filter((name) => !list.includes(name))));
  const files = (from: string, names: string[]): string[] =>
    names.flatMap(
      (name) =>
        [from, guard.folder]
          .flatMap((folder) => ENDINGS.map((ending) => posix.join(folder, `./${name}${ending}`)))
          .find((path) => known.has(path)) ?? [],
    );

  function followCommand(command: string, from: string, isInScript = false): void {
    const defined = [...texts].flatMap(([path, text]) => Object.keys(scriptsOf(path, text)));
    const scripts = found(command, SCRIPT_RUNNER)
      .flatMap(wordsOf)
      .map((word) => namePattern(word.replace(/^npm:/, '')))
      .flatMap((pattern) => defined.filter((name) => pattern.test(name)));
    add(
      reach.scripts,
      scripts.flatMap((name) => [name, `pre${name}`, `post${name}`]),
    );
    for (const words of found(command, MAKE).map(wordsOf)) {
      const targets = words.filter((word) => !/^-|=/.test(word));
      add(reach.targets, targets.length ? targets : ['']);
    }
    const named = files(from, wordsOf(command));
    add(reach.settings, [
      ...named.filter((path) => TEST_SCRIPT.test(path)),
      ...files(from, isInScript ? [] : found(command, RUN_BY_SHELL)),
      ...files(from, found(command, CONFIG_FLAG)),
    ]);
    add(reach.setup, [...named.filter((path) => WRAPPER.test(path)), ...files(from, found(command, SETUP_FLAG))]);
  }

  function followFile(path: string, text?: string): void {
    const [part, from] = [settingsIn(path, text, guard), governedBy(path)];
    if (TEST_SCRIPT.test(path) || /\.(ba)?sh$/.test(path)) followCommand(part, from, true);
    else if (MAKEFILE.test(path) || /\.(npmrc|ini|toml|cfg)$/.test(path)) followCommand(part, from);
    const scripts = scriptsOf(path, text);
    for (const name of reach.scripts) followCommand(String(scripts[name] ?? ''), from);
    add(reach.setup, files(from, found(part.replaceAll('<rootDir>', '.'), SETUP_KEY).flatMap(wordsOf)));
    add(reach.settings, files(from, found(part, SHARED_CONFIG)));
  }

  for (let [round, seen] = [0, '']; round < MOST_ROUNDS && seen !== JSON.stringify(reach); round++) {
    seen = JSON.stringify(reach);
    const unread = paths.filter((path) => !texts.has(path) && isSettingsFile(path, guard));
    if (unread.length) for (const [path, text] of await read(unread)) texts.set(path, text);
    followCommand(guard.command, guard.folder);
    for (const [path, text] of texts) followFile(path, text);
  }
  return guard;
}
