/** Trees and commits that are at hand. Paths are raw. Whatever is unusual is left to git. */
import type { FileChange } from '../../rules/model/change.ts';
import { ASK_GIT, type Read } from './objects.ts';

export const FOLDER = '40000 ';
/** Git would show any other mode as one of these. */
const USUAL = /^(100644|100755|120000|160000|40000) /;

/** By name, each entry's mode and id. */
export function entriesIn(body: Buffer, idBytes: number): Map<string, string> {
  const entries = new Map<string, string>();
  for (let at = 0; at < body.length; ) {
    const [name, id] = [body.indexOf(' ', at) + 1, body.indexOf(0, at) + 1];
    const end = id + idBytes;
    if (end <= at) break;
    entries.set(
      body.toString('latin1', name, id - 1),
      body.toString('latin1', at, name) + body.toString('hex', id, end),
    );
    at = end;
  }
  return entries;
}

export function commitAt(read: Read, id: string): { tree: string; parents: string[] } {
  const { type, body } = read(id);
  const [, tree, parents = ''] = /^tree (\w+)\n((?:parent \w+\n)*)/.exec(body.toString('latin1')) ?? [];
  if (type !== 'commit' || !tree) throw ASK_GIT;
  return { tree, parents: parents.match(/\w{40,}/g) ?? [] };
}

/** The id of a tree, or of a commit's tree. */
export function treeAt(read: Read, id: string): string {
  const tree = read(id).type === 'commit' ? commitAt(read, id).tree : id;
  if (read(tree).type !== 'tree') throw ASK_GIT;
  return tree;
}

const parsed = new WeakMap<Buffer, Map<string, string>>();

function entriesAt(read: Read, folder: string): Map<string, string> {
  const id = folder.slice(FOLDER.length);
  const { type, body } = read(id);
  if (type !== 'tree') throw ASK_GIT;
  const entries = parsed.get(body) ?? entriesIn(body, id.length / 2);
  parsed.set(body, entries);
  return entries;
}

function usual(version: string | undefined): string | undefined {
  if (version && !USUAL.test(version)) throw ASK_GIT;
  return version;
}

/** The mode and id of a file or folder in a tree or commit. The path '' is the top. */
export function versionAt(read: Read, id: string, path: string): string | undefined {
  let version: string | undefined = FOLDER + treeAt(read, id);
  for (const name of path ? path.split('/') : []) {
    if (/^\.{0,2}$/.test(name)) throw ASK_GIT;
    version = version?.startsWith(FOLDER) ? usual(entriesAt(read, version).get(name)) : undefined;
  }
  return version;
}

/** The files that differ between two trees or commits, in git's order. */
export function filesBetween(read: Read, from: string, to: string): FileChange[] {
  const files: FileChange[] = [];
  const compare = (above: string, one?: string, other?: string): void => {
    const [was, is] = [one, other].map((folder) => (folder ? entriesAt(read, folder) : new Map<string, string>()));
    for (const name of new Set([...(was?.keys() ?? []), ...(is?.keys() ?? [])])) {
      if (was?.get(name) === is?.get(name)) continue;
      const versions = [usual(was?.get(name)), usual(is?.get(name))];
      const [before, after] = versions.map((version) => (version?.startsWith(FOLDER) ? undefined : version));
      const folders = versions.map((version) => (version?.startsWith(FOLDER) ? version : undefined));
      if (before || after) files.push({ path: above + name, before, after });
      if (folders.some(Boolean)) compare(`${above}${name}/`, folders[0], folders[1]);
    }
  };
  compare('', FOLDER + treeAt(read, from), FOLDER + treeAt(read, to));
  return files.sort((a, b) => (a.path < b.path ? -1 : 1));
}
