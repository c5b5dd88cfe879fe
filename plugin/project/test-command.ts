import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { keysOf } from '../rules/model/freeform.ts';
import { decodeText } from '../rules/text/decode.ts';

export function textOf(root: string, file: string): string {
  try {
    return decodeText(readFileSync(join(root, file))).text;
  } catch {
    return '';
  }
}

const hasAny = (root: string, ...files: string[]): boolean => files.some((file) => existsSync(join(root, file)));

/** A wrapper is always written as `./name`, which a check on Windows runs as its batch file. */
const hasWrapper = (root: string, name: string, batch: string): boolean =>
  hasAny(root, name) || (process.platform === 'win32' && hasAny(root, batch));

function packageManager(folder: string): string | undefined {
  const declared = /^(npm|pnpm|yarn)@/.exec(String(keysOf(textOf(folder, 'package.json'))?.packageManager))?.[1];
  if (declared) return declared;
  if (hasAny(folder, 'pnpm-lock.yaml', 'pnpm-workspace.yaml')) return 'pnpm';
  if (hasAny(folder, 'yarn.lock')) return 'yarn';
  return hasAny(folder, 'package-lock.json') ? 'npm' : undefined;
}

export function testScriptOf(root: string): string | undefined {
  const manifest = keysOf(textOf(root, 'package.json'));
  const script: unknown = Object(manifest?.scripts).test;
  // `npm init` writes a test script that only fails.
  if (typeof script !== 'string' || !script.trim() || /no test specified/i.test(script)) return undefined;
  return script;
}

function node(root: string, workspace: string): string | undefined {
  return testScriptOf(root) && `${packageManager(root) ?? packageManager(workspace) ?? 'npm'} test`;
}

function cargo(root: string): string | undefined {
  if (!hasAny(root, 'Cargo.toml')) return undefined;
  // Without the flag, a workspace that is also a package tests only that package.
  return /^\s*\[workspace[\].]/m.test(textOf(root, 'Cargo.toml')) ? 'cargo test --workspace' : 'cargo test';
}

const go = (root: string): string | undefined => (hasAny(root, 'go.mod') ? 'go test ./...' : undefined);

function maven(root: string): string | undefined {
  if (!hasAny(root, 'pom.xml')) return undefined;
  return hasWrapper(root, 'mvnw', 'mvnw.cmd') ? './mvnw test' : 'mvn test';
}

function pytest(root: string): string | undefined {
  const manifests = ['pyproject.toml', 'setup.cfg', 'setup.py', 'tox.ini', 'requirements.txt', 'requirements-dev.txt'];
  const used =
    hasAny(root, 'pytest.ini', 'conftest.py', 'tests/conftest.py') ||
    manifests.some((file) => /\bpytest\b/.test(textOf(root, file)));
  if (!used) return undefined;
  if (hasAny(root, 'uv.lock')) return 'uv run pytest';
  return hasAny(root, 'poetry.lock') ? 'poetry run pytest' : 'pytest';
}

function gradle(root: string): string | undefined {
  if (hasWrapper(root, 'gradlew', 'gradlew.bat')) return './gradlew test';
  const scripts = ['build.gradle', 'build.gradle.kts', 'settings.gradle', 'settings.gradle.kts'];
  return hasAny(root, ...scripts) ? 'gradle test' : undefined;
}

function make(root: string): string | undefined {
  const rules = ['GNUmakefile', 'makefile', 'Makefile'].map((file) => textOf(root, file)).find(Boolean) ?? '';
  const targets = [...rules.matchAll(/^(\w[\w ./-]*):(?!:?=)/gm)].flatMap(([, names = '']) => names.split(' '));
  const target = ['test', 'check'].find((name) => targets.includes(name));
  return target && `make ${target}`;
}

const FINDERS = { node, cargo, go, pytest, gradle, maven, make };

export interface TestCommand {
  tool: keyof typeof FINDERS;
  run: string;
}

/**
 * The command that runs the tests of the project in `root`. It is one of a fixed few, never text from the project.
 * A package takes its package manager from its `workspace`.
 */
export function findTestCommand(root: string, workspace = root): TestCommand | undefined {
  for (const tool of Object.keys(FINDERS) as TestCommand['tool'][]) {
    const run = FINDERS[tool](root, workspace);
    if (run) return { tool, run };
  }
  return undefined;
}
