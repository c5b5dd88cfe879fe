import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { readdir, readFile, realpath, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { envOf } from '../rules/model/check.ts';
import type { Check } from '../rules/model/config.ts';
import { digestOf } from '../rules/text/digest.ts';
import { alternatives, namePattern } from '../rules/text/glob.ts';

const VARIABLE = /^\$(?:(\w+)|\{(\w+)\})$/;

const namesIn = async (folder: string): Promise<string[]> =>
  (await readdir(folder).catch(() => [])).filter((name) => name !== '.git').sort();

async function* matches(path: string, [part, ...rest]: string[]): AsyncGenerator<string> {
  if (part === undefined) return yield path;
  if (part === '**') {
    yield* matches(path, rest);
    const entries = rest.length ? await readdir(path, { withFileTypes: true }).catch(() => []) : [];
    for (const entry of entries)
      if (entry.isDirectory() && entry.name !== '.git') yield* matches(join(path, entry.name), [part, ...rest]);
  } else if (/[*?[]/.test(part)) {
    const pattern = namePattern(part);
    for (const name of await namesIn(path))
      if (name === part || pattern.test(name)) yield* matches(join(path, name), rest);
  } else yield* matches(join(path, part), rest);
}

async function contentOf(file: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(file)) hash.update(chunk);
  return hash.digest('hex');
}

/** Follows links, as the check would. `above` holds the folders on the way down, so that a circle of links ends. */
async function take(path: string, found: Map<string, string>, above: string[] = []): Promise<void> {
  const stats = await stat(path).catch(() => undefined);
  if (!stats || found.has(path)) return;
  if (stats.isDirectory()) {
    const real = await realpath(path).catch(() => path);
    if (above.includes(real)) return;
    for (const name of await namesIn(path)) await take(join(path, name), found, [...above, real]);
    return;
  }
  // Reading a pipe or a device might never end.
  const content = stats.isFile() ? await contentOf(path).catch(() => undefined) : undefined;
  found.set(path, `${stats.mode} ${content ?? `${stats.size} ${stats.mtimeMs}`}`);
}

/** A tracked plan among the files counts without its marks. */
async function unmark(found: Map<string, string>, workdir: string, plans: string[]): Promise<void> {
  for (const plan of plans) {
    const path = resolve(workdir, plan);
    const bytes = found.has(path) && (await readFile(path).catch(() => undefined));
    if (!bytes) continue;
    const { unmarkedPlan } = await import('../rules/plans/unmarked.ts');
    const content = createHash('sha256').update(unmarkedPlan(bytes, plan)).digest('hex');
    found.set(path, `${found.get(path)?.split(' ')[0]} ${content}`);
  }
}

/** A digest of all beyond the snapshot that a check's result rests on: its `env` and its `inputs`. Empty if there is none. */
export async function inputsDigest(check: Check, workdir: string, plans: string[] = []): Promise<string> {
  const { inputs = [] } = check;
  const env = envOf(check);
  if (env.length + inputs.length === 0) return '';
  const variables: [string, string | null][] = [];
  const files = new Map<string, string>();
  for (const input of inputs) {
    const name = VARIABLE.exec(input)?.slice(1).find(Boolean);
    if (name) variables.push([name, process.env[name] ?? null]);
    for (const pattern of name ? [] : alternatives(input.replaceAll('\\', '/'))) {
      const [, anchor = '', rest = ''] = /^(~\/|(?:[a-z]:)?\/)?(.*)$/is.exec(pattern) ?? [];
      // A path could be meant from either folder, and to miss the file would reuse a stale pass.
      const bases = anchor ? [anchor === '~/' ? homedir() : anchor] : [resolve(workdir), resolve(workdir, check.cwd)];
      for (const base of new Set(bases))
        for await (const path of matches(base, rest.split('/').filter(Boolean))) await take(path, files);
    }
  }
  await unmark(files, workdir, plans);
  return digestOf([env, variables, [...files].sort(([a], [b]) => (a < b ? -1 : 1))]);
}
