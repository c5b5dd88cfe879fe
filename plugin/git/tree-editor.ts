/** Writes trees that differ from a given one in a few paths, at a cost that does not grow with the other files. */
import type { Checkout } from '../project/checkout.ts';
import { entriesIn, FOLDER } from './direct/trees.ts';
import {
  type Algorithm,
  algorithmOf,
  type GitObject,
  ID_BYTES,
  idFor,
  readObjects,
  writeObject,
} from './loose-objects.ts';
import { GitFailure, objectFolder } from './objects.ts';
import { folderOf } from './raw-paths.ts';
import type { Version } from './repository.ts';

const EMPTY: GitObject = { type: 'tree', body: Buffer.alloc(0) };

export class TreeEditor {
  private readonly algorithm: Algorithm;
  private readonly known = new Map<string, GitObject>();
  readonly empty: string;

  constructor(private readonly checkout: Checkout) {
    this.algorithm = algorithmOf(checkout);
    this.empty = idFor(this.algorithm, EMPTY);
    this.known.set(this.empty, EMPTY);
  }

  /** Reads the folders above these raw paths in one go. */
  async prepare(tree: string, paths: string[]): Promise<void> {
    if (tree === this.empty) return;
    const folders = new Set<string>();
    for (const path of paths) for (let up = folderOf(path); !folders.has(up); up = folderOf(up)) folders.add(up);
    await this.read([...folders].filter((folder) => !/[\r\n]/.test(folder)).map((folder) => `${tree}:${folder}`));
  }

  private async read(names: string[]): Promise<void> {
    for (const [id, object] of await readObjects(this.checkout, names)) this.known.set(id, object);
  }

  private async entriesOf(tree: string): Promise<Map<string, string>> {
    if (!this.known.has(tree)) await this.read([tree]);
    const body = this.known.get(tree)?.body;
    if (!body) throw new GitFailure(`The repository lacks the tree ${tree}. See git fsck.`);
    return entriesIn(body, ID_BYTES[this.algorithm]);
  }

  private write(entries: Map<string, string>): string {
    const rows = [...entries].map(([name, version]) => {
      const [mode, id = ''] = version.split(' ');
      const order = version.startsWith(FOLDER) ? `${name}/` : name;
      return { order, row: `${mode} ${name}\0${Buffer.from(id, 'hex').toString('latin1')}` };
    });
    rows.sort((a, b) => (a.order < b.order ? -1 : 1));
    const object = { type: 'tree', body: Buffer.from(rows.map(({ row }) => row).join(''), 'latin1') };
    const id = idFor(this.algorithm, object);
    writeObject(objectFolder(this.checkout), id, object);
    this.known.set(id, object);
    return id;
  }

  /** `tree` with these versions of its files. Their blobs need not exist. */
  async edited(tree: string, versions: Map<string, Version>): Promise<string> {
    if (versions.size === 0) return tree;
    const before = await this.entriesOf(tree);
    const entries = new Map(before);
    const below = new Map<string, Map<string, Version>>();
    for (const [path, version] of versions) {
      const slash = path.indexOf('/');
      if (slash >= 0) {
        const name = path.slice(0, slash);
        below.set(name, (below.get(name) ?? new Map()).set(path.slice(slash + 1), version));
      } else if (version) entries.set(path, version);
      else if (!entries.get(path)?.startsWith(FOLDER)) entries.delete(path);
    }
    for (const [name, inner] of below) {
      if (versions.get(name)) continue;
      const old = entries.get(name)?.startsWith(FOLDER) ? entries.get(name)?.slice(FOLDER.length) : undefined;
      const id = await this.edited(old ?? this.empty, inner);
      if (id !== this.empty) entries.set(name, FOLDER + id);
      else if (old) entries.delete(name);
    }
    const same = entries.size === before.size && [...entries].every(([name, version]) => before.get(name) === version);
    return same ? tree : this.write(entries);
  }
}
