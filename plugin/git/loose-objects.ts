/** Objects as bytes. Writing one here takes microseconds, where asking git to would take a process. */
import { createHash, randomUUID } from 'node:crypto';
import { mkdirSync, renameSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { type Checkout, readGitFile } from '../project/checkout.ts';
import { storedObjects } from './direct/answers.ts';
import { type GitObject, loosePath, packsOf, rememberPacked } from './direct/objects.ts';
import { gitWithObjects } from './objects.ts';

export { type GitObject, loosePath };

export type Algorithm = 'sha1' | 'sha256';
export const ID_BYTES = { sha1: 20, sha256: 32 };

/** Git takes this setting from that one file, and from none that it includes. */
export const algorithmOf = ({ commonDir }: Checkout): Algorithm =>
  /^\s*objectformat\s*=\s*"?sha256/im.test(readGitFile(join(commonDir, 'config')) ?? '') ? 'sha256' : 'sha1';

const framed = ({ type, body }: GitObject): Buffer => Buffer.concat([Buffer.from(`${type} ${body.length}\0`), body]);

export const idFor = (algorithm: Algorithm, object: GitObject): string =>
  createHash(algorithm).update(framed(object)).digest('hex');

/** An object that is there already becomes young again, so that it is not pruned. */
export function writeObject(folder: string, id: string, object: GitObject): void {
  const file = loosePath(folder, id);
  try {
    utimesSync(file, new Date(), new Date());
  } catch {
    const unfinished = join(dirname(file), `tmp_obj_${randomUUID()}`);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(unfinished, deflateSync(framed(object), { level: 1 }));
    renameSync(unfinished, file);
  }
}

/** Those of the named objects that exist, by id, in the order asked for. */
export async function readObjects(checkout: Checkout, names: string[]): Promise<Map<string, GitObject>> {
  const atHand = storedObjects(checkout, names);
  if (atHand) return atHand;
  const [objects, packs] = [new Map<string, GitObject>(), packsOf(checkout)];
  const input = Buffer.from(`${names.join('\n')}\n`, 'latin1');
  const output = await gitWithObjects(checkout, ['--no-replace-objects', 'cat-file', '--batch'], { input });
  for (let at = 0; at < output.length; ) {
    const start = output.indexOf('\n', at) + 1;
    const [, id, type = '', size] = /^(\w+) (\w+) (\d+)\n/.exec(output.toString('latin1', at, start)) ?? [];
    if (id) objects.set(id, { type, body: output.subarray(start, start + Number(size)) });
    at = id ? start + Number(size) + 1 : start;
  }
  rememberPacked(checkout, packs, objects);
  return objects;
}
