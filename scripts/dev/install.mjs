// Claude Code installs the root's devDependencies for every user, with scripts off. So the root lists only what the
// build needs, and `prepare` adds this folder's packages: installed apart from their own lockfile, then linked in.
import { spawnSync } from 'node:child_process';
import { copyFileSync, cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';

const root = path.resolve(import.meta.dirname, '../..');
const modules = path.join(root, 'node_modules');
const apart = path.join(modules, '.dev');
const lockfile = path.join(import.meta.dirname, 'package-lock.json');
const manifest = JSON.parse(readFileSync(path.join(import.meta.dirname, 'package.json'), 'utf8'));
const installedLockfile = path.join(apart, 'installed.json');

if (!existsSync(installedLockfile) || !readFileSync(installedLockfile).equals(readFileSync(lockfile))) {
  rmSync(apart, { recursive: true, force: true });
  mkdirSync(apart, { recursive: true });
  for (const file of ['package.json', 'package-lock.json']) {
    copyFileSync(path.join(import.meta.dirname, file), path.join(apart, file));
  }
  // The flags undo what the outer npm passes down. Its stdout may be JSON, as in `npm pack --json`.
  const command = 'npm ci --include=dev --prefix . --global=false --dry-run=false --json=false --no-fund';
  const { status } = spawnSync(command, { cwd: apart, shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
  copyFileSync(lockfile, installedLockfile);
}

for (const name of Object.keys({ ...manifest.devDependencies, ...manifest.optionalDependencies })) {
  const [target, link] = [path.join(apart, 'node_modules', name), path.join(modules, name)];
  if (!existsSync(target)) continue;
  rmSync(link, { recursive: true, force: true });
  mkdirSync(path.dirname(link), { recursive: true });
  symlinkSync(path.relative(path.dirname(link), target), link, 'junction');
}

// The commands are npm's own links or shims, which name their package relative to node_modules.
const commands = path.join(apart, 'node_modules', '.bin');
mkdirSync(path.join(modules, '.bin'), { recursive: true });
for (const name of readdirSync(commands).filter((file) => /^(biome|tsc|vitest)\b/.test(file))) {
  rmSync(path.join(modules, '.bin', name), { force: true });
  cpSync(path.join(commands, name), path.join(modules, '.bin', name), { verbatimSymlinks: true });
}
