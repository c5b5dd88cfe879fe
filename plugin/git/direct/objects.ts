/** Small objects, read with no process: the loose ones, and packed ones that git has already given. */
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { inflateSync } from 'node:zlib';
import type { Checkout } from '../../project/checkout.ts';

export interface GitObject {
  type: string;
  body: Buffer;
}

/** Beyond these, git is quicker, and does not hold up this process. */
const LARGEST = 256 * 2 ** 10;
const MOST_AT_ONCE = 200;
const MOST_REMEMBERED_BYTES = 4 * 2 ** 20;

/** Where new objects go. They are pruned when they are old. */
export const objectFolder = ({ commonDir }: Pick<Checkout, 'commonDir'>): string =>
  join(commonDir, 'taskorchestrator', 'objects');

/** Never pruned. */
export const keptFolder = ({ commonDir }: Pick<Checkout, 'commonDir'>): string =>
  join(commonDir, 'taskorchestrator', 'kept-objects');

export const loosePath = (folder: string, id: string): string => join(folder, id.slice(0, 2), id.slice(2));

/** Ends an attempt to answer from files. */
export const ASK_GIT = Symbol('only git can say');

const looseFiles = (checkout: Checkout, id: string): string[] =>
  [objectFolder(checkout), join(checkout.commonDir, 'objects'), keptFolder(checkout)].map((at) => loosePath(at, id));

function readLoose(checkout: Checkout, id: string): GitObject | undefined {
  const file = looseFiles(checkout, id).find(existsSync);
  if (!file) return undefined;
  if (statSync(file).size > LARGEST) throw ASK_GIT;
  const bytes = inflateSync(readFileSync(file), { maxOutputLength: LARGEST });
  const algorithm = id.length === 40 ? 'sha1' : 'sha256';
  if (createHash(algorithm).update(bytes).digest('hex') !== id) throw ASK_GIT;
  return { type: bytes.toString('latin1', 0, bytes.indexOf(' ')), body: bytes.subarray(bytes.indexOf(0) + 1) };
}

let packed = { packs: '', bytes: 0, objects: new Map<string, GitObject>() };

/** A pack is named after its content, so an object is there for as long as the same packs are. */
export function packsOf({ commonDir }: Checkout): string | undefined {
  const folder = join(commonDir, 'objects');
  try {
    if (existsSync(join(folder, 'info', 'alternates'))) return undefined;
    return [commonDir, ...readdirSync(join(folder, 'pack'))].join('\n');
  } catch {
    return undefined;
  }
}

/** Takes what git gave. `packs` are those from before it was asked. */
export function rememberPacked(checkout: Checkout, packs: string | undefined, objects: Map<string, GitObject>): void {
  if (!packs || objects.size > MOST_AT_ONCE) return;
  for (const [id, { type, body }] of objects) {
    if (body.length > LARGEST || looseFiles(checkout, id).some(existsSync)) continue;
    if (packed.packs !== packs || packed.bytes > MOST_REMEMBERED_BYTES)
      packed = { packs, bytes: 0, objects: new Map() };
    // A copy, as `body` is a view of all that git printed.
    packed.objects.set(id, { type, body: Buffer.from(body) });
    packed.bytes += body.length;
  }
}

export type Read = (id: string) => GitObject;

/** The answer of `work`, or undefined if it needs an object that is not at hand, or too many. Git then says why. */
export function fromFiles<T>(checkout: Checkout, work: (read: Read) => T): T | undefined {
  const seen = new Map<string, GitObject>();
  let arePacksSame: boolean | undefined;
  const remembered = (id: string) => {
    arePacksSame ??= packed.objects.size > 0 && packed.packs === packsOf(checkout);
    return arePacksSame ? packed.objects.get(id) : undefined;
  };
  try {
    return work((id) => {
      const object = seen.get(id) ?? readLoose(checkout, id) ?? remembered(id);
      if (!object || seen.set(id, object).size > MOST_AT_ONCE) throw ASK_GIT;
      return object;
    });
  } catch {
    return undefined;
  }
}
