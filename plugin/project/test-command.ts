import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { keysOf } from '../rules/model/freeform.ts';
import { decodeText } from '../rules/text/decode.ts';

function textOf(root: string, file: string): string {
  try {
    return decodeText(readFileSync(join(root, file))).text;
  } catch {
    return '';
  }
}

const hasAny = (root: string, ...files: string[]): boolean => files.some((file) => existsSync(join(root, file)));

function node(root: string): string | undefined {
  const manifest = keysOf(textOf(root, 'package.json'));
  const script: unknown = Object(manifest?.scripts).test;
  // `npm init` writes a test script that only fails.
  if (typeof script !== 'string' || !script.trim() || /no test specified/i.test(script)) return undefined;
  const declared = /^(npm|pnpm|yarn)@/.exec(String(manifest?.packageManager))?.[1];
  if (declared) return `${declared} test`;
  if (hasAny(root, 'pnpm-lock.yaml', 'pnpm-workspace.yaml')) return 'pnpm test';
  return hasAny(root, 'yarn.lock') ? 'yarn test' : 'npm test';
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
  if (hasAny(root, 'gradlew')) return './gradlew test';
  const scripts = ['build.gradle', 'build.gradle.kts', 'settings.gradle', 'settings.gradle.kts'];
  return hasAny(root, ...scripts) ? 'gradle test' : undefined;
}

function make(root: string): string | undefined {
  const rules = ['GNUmakefile', 'makefile', 'Makefile'].map((file) => textOf(root, file)).find(Boolean) ?? '';
  const targets = [...rules.matchAll(/^(\w[\w ./-]*):(?!:?=)/gm)].flatMap(([, names = '']) => names.split(' '));
  const target = ['test', 'check'].find((name) => targets.includes(name));
  return target && `make ${target}`;
}

/** The command that runs the tests of the project in `root`. It is one of a fixed few, never text from the project. */
export function findTestCommand(root: string): string | undefined {
  return (
    node(root) ??
    (hasAny(root, 'Cargo.toml') ? 'cargo test' : undefined) ??
    (hasAny(root, 'go.mod') ? 'go test ./...' : undefined) ??
    pytest(root) ??
    gradle(root) ??
    make(root)
  );
}
