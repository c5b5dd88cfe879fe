import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';

const SOURCE = path.join(import.meta.dirname, '../../plugin');
/** A static import, a re-export, a dynamic import or a require. A `${name}` in it stands for any file there. */
const IMPORT = /(?:from |import\(|import |require\()['`](\.[^'`]+)['`]/g;

export const sourceFiles = readdirSync(SOURCE, { recursive: true })
  .map((file) => file.replaceAll(path.sep, '/'))
  .filter((file) => /\.(tsx?|cjs)$/.test(file));

export const sourceOf = (file) => readFileSync(path.join(SOURCE, file), 'utf8');

function importsOf(file) {
  return [...sourceOf(file).matchAll(IMPORT)].flatMap(([, named]) => {
    const target = path.posix.join(path.posix.dirname(file), named);
    return sourceFiles.filter((other) =>
      target.includes('${') ? other.startsWith(target.split('${')[0]) : other === target,
    );
  });
}

/** Every import between two source files, of types too, as [importer, imported]. */
export const imports = sourceFiles.flatMap((file) => importsOf(file).map((target) => [file, target]));

/** The two ends of an import as the parts of the folder that holds both: a subfolder, or the folder's own files. */
export function folderEnds([importer, imported]) {
  const [from, to] = [importer, imported].map((file) => file.split('/').slice(0, -1));
  let shared = 0;
  while (shared < from.length && from[shared] === to[shared]) shared++;
  return [from, to].map((folders) => `${folders.slice(0, shared + 1).join('/')}/${folders.length > shared ? '' : '*'}`);
}

/** The edges that lie on a circle. */
export function onCircles(edges, endsOf = (edge) => edge) {
  const next = new Map();
  for (const [from, to] of edges.map(endsOf)) next.set(from, (next.get(from) ?? new Set()).add(to));
  const reaches = (start, goal) => {
    const seen = new Set([start]);
    for (const node of seen) for (const other of next.get(node) ?? []) seen.add(other);
    return seen.has(goal);
  };
  return edges.filter((edge) => {
    const [from, to] = endsOf(edge);
    return from !== to && reaches(to, from);
  });
}
