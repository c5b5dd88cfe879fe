import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { packageRoot } from '../../plugin/project/installation.ts';
import { run } from '../support/cli.ts';
import { scratchFolder } from '../support/scratch.ts';

/**
 * This machine's own better-sqlite3 binary, offered to its install script as a ready-made one. The script then
 * neither downloads nor compiles.
 */
function prebuilds(): string {
  const addon = path.join(packageRoot, 'node_modules/better-sqlite3');
  const { version } = JSON.parse(readFileSync(path.join(addon, 'package.json'), 'utf8'));
  const folder = scratchFolder();
  const name = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}.tar.gz`;
  execFileSync('tar', ['-czf', path.join(folder, name), '-C', addon, 'build/Release/better_sqlite3.node']);
  return folder;
}

/** Runs npm with the developer's own registry and cache, expects it to succeed, and returns its output. */
export async function npm(cwd: string, ...args: string[]): Promise<string> {
  // What `npm run` exports describes this package, not the one in `cwd`.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_local)_/.test(name),
  );
  const env = {
    ...Object.fromEntries(inherited),
    NODE_ENV: undefined,
    npm_config_prefer_offline: 'true',
    npm_config_audit: 'false',
    npm_config_better_sqlite3_local_prebuilds: prebuilds(),
  };
  const { code, stdout, stderr } = await run('npm', args, { cwd, env });
  expect(code, `npm ${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}
