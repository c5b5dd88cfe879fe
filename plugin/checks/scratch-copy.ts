/** A copy of a checkout in which a check can run on other versions of some files. Nothing here writes to the original. */

import { constants, existsSync, readdirSync } from 'node:fs';
import {
  copyFile,
  lstat,
  mkdir,
  mkdtemp,
  readdir,
  readlink,
  realpath,
  rm,
  stat,
  symlink,
  writeFile,
} from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { checkoutAt } from '../project/checkout.ts';
import type { Overlay } from '../rules/tests/review.ts';

const PREFIX = 'taskorch-replay-';
const CACHE =
  /^(__pycache__|\.(pytest|mypy|ruff)_cache|\.(cache|vite|vite-temp|vitest|gradle|turbo|next|nyc_output|tox|nox)|coverage|target)$/;
const BUILT = /^(dist|build|out|lib)$/;
/** Ignored files past this are left out. */
const BUDGET = { bytes: 500 * 2 ** 20, files: 20_000 };

export interface Original {
  top: string;
  /** From the top. */
  ignored: string[];
  /** What was built from the present code would pass for the base's. */
  withoutBuilds?: boolean;
}

const isInside = (folder: string, path: string): boolean =>
  !/^\.\.([/\\]|$)/.test(relative(folder, path)) && !isAbsolute(relative(folder, path));
const linkFolder = (target: string, path: string): Promise<void> => symlink(target, path, 'junction');

class Copier {
  readonly #left = { ...BUDGET };
  readonly #ignored: Set<string>;

  constructor(
    private readonly original: Original,
    private readonly to: string,
  ) {
    this.#ignored = new Set(original.ignored.map((path) => join(original.top, path)));
  }

  /** A link into the checkout leads into the copy, so a workspace's packages are the copy's. */
  async #link(from: string, to: string): Promise<void> {
    const { top } = this.original;
    const target = resolve(dirname(from), await readlink(from));
    const leadsTo = isInside(top, target) ? join(this.to, relative(top, target)) : target;
    const stats = await stat(from).catch(() => undefined);
    if (stats?.isDirectory()) return linkFolder(leadsTo, to);
    await symlink(leadsTo, to).catch(async (error: NodeJS.ErrnoException) => {
      // Windows lets anyone link a folder, but a file only with a right that few accounts have.
      if (error.code !== 'EPERM') throw error;
      if (stats?.isFile()) await copyFile(from, to);
    });
  }

  /** Packages are linked one by one, so that caches and installs go to the copy. */
  async #packages(from: string, to: string): Promise<void> {
    await mkdir(to);
    for (const entry of await readdir(from, { withFileTypes: true })) {
      const [source, copy] = [join(from, entry.name), join(to, entry.name)];
      if (CACHE.test(entry.name)) continue;
      if (entry.isSymbolicLink()) await this.#link(source, copy);
      else if (!entry.isDirectory()) await copyFile(source, copy);
      else if (entry.name.startsWith('@') || entry.name === '.bin') await this.#packages(source, copy);
      else await linkFolder(source, copy);
    }
  }

  async copy(from: string, to: string, inIgnored = false): Promise<void> {
    const name = basename(from);
    const isIgnored = inIgnored || this.#ignored.has(from);
    const stats = await lstat(from).catch(() => undefined);
    if (
      !stats ||
      name === '.git' ||
      (isIgnored && (CACHE.test(name) || (this.original.withoutBuilds && !inIgnored && BUILT.test(name))))
    )
      return;
    if (name === 'node_modules' && existsSync(from) && !stats.isFile()) return this.#packages(await realpath(from), to);
    if (stats.isSymbolicLink()) return this.#link(from, to);
    if (stats.isFile()) {
      if (isIgnored && (--this.#left.files < 0 || this.#left.bytes < stats.size)) return;
      if (isIgnored) this.#left.bytes -= stats.size;
      return copyFile(from, to, constants.COPYFILE_FICLONE);
    }
    if (!stats.isDirectory() || (isIgnored && this.#left.files < 0)) return;
    const isEnvironment = ['pyvenv.cfg', 'conda-meta'].some((mark) => existsSync(join(from, mark)));
    if (isEnvironment || (isIgnored && name === 'vendor')) return linkFolder(from, to);
    const inner = from !== this.original.top && checkoutAt(from);
    if (inner && inner.gitDir !== inner.commonDir) return;
    await mkdir(to, { recursive: true });
    await Promise.all((await readdir(from)).map((child) => this.copy(join(from, child), join(to, child), isIgnored)));
  }
}

/** Removes the copies of processes that were killed. Removing never follows a link. */
function sweep(): void {
  for (const name of readdirSync(tmpdir())) {
    const pid = name.startsWith(PREFIX) && Number.parseInt(name.slice(PREFIX.length), 10);
    try {
      if (pid) process.kill(pid, 0);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ESRCH')
        void rm(join(tmpdir(), name), { recursive: true, force: true }).catch(() => {});
    }
  }
}

/** A path in the copy may lead through a link to a real folder. That link is taken away first. */
async function overwrite(top: string, path: string, text: string | undefined): Promise<void> {
  let at = top;
  for (const name of path.split('/').slice(0, -1)) {
    at = join(at, name);
    if ((await lstat(at).catch(() => undefined))?.isDirectory()) continue;
    await rm(at, { force: true });
    await mkdir(at);
  }
  const file = join(top, path);
  const old = await lstat(file).catch(() => undefined);
  await rm(file, { recursive: true, force: true });
  if (text !== undefined) await writeFile(file, text, { encoding: 'latin1', mode: old?.isFile() ? old.mode : 0o755 });
}

/** Runs `use` on the top of a copy with `overlay` written over it, and removes the copy. */
export async function inScratchCopy<T>(
  original: Original,
  overlay: Overlay,
  use: (top: string) => Promise<T>,
): Promise<T> {
  sweep();
  const scratch = await realpath(await mkdtemp(join(tmpdir(), `${PREFIX}${process.pid}-`)));
  try {
    const top = join(scratch, basename(original.top));
    await new Copier(original, top).copy(original.top, top);
    const above = packagesAbove(original.top);
    if (above) await new Copier(original, top).copy(above, join(scratch, 'node_modules'));
    for (const [path, text] of overlay) await overwrite(top, path, text);
    return await use(top);
  } finally {
    await rm(scratch, { recursive: true, force: true, maxRetries: 3 }).catch(() => {});
  }
}

/** A worktree inside the main checkout finds its packages there. */
function packagesAbove(folder: string): string | undefined {
  const above = dirname(folder);
  if (above === folder) return undefined;
  return existsSync(join(above, 'node_modules')) ? join(above, 'node_modules') : packagesAbove(above);
}
