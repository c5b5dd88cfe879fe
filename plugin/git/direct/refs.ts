/** Refs, read from git's files. */
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { type Checkout, readGitFile } from '../../project/checkout.ts';

export const OBJECT_ID = /^([0-9a-f]{40}|[0-9a-f]{64})$/;
/** Names that hold none of the syntax of revisions, and that all worktrees share. */
const PLAIN_REF = /^refs\/(heads|remotes)\/(?!.*(\.\.|@\{|\/[./]|[./]$|\.lock$))[^\0- ~^:?*[\\./][^\0- ~^:?*[\\]*$/;
const MAX_SYMBOLIC_REFS = 5;

let packed = { stamp: '', text: '', hasReplacements: false };

/** It may have megabytes. Git never writes it in place, so the same file has the same text. */
function packedRefs({ commonDir }: Checkout): typeof packed {
  const file = join(commonDir, 'packed-refs');
  const stats = statSync(file, { throwIfNoEntry: false });
  const stamp = stats ? `${file} ${stats.ino} ${stats.size} ${stats.ctimeMs}` : '';
  if (stamp !== packed.stamp) {
    const text = `${readGitFile(file) ?? ''}\n`;
    packed = { stamp, text, hasReplacements: text.includes(' refs/replace/') };
  }
  return packed;
}

const isInFiles = ({ commonDir }: Checkout): boolean => !existsSync(join(commonDir, 'reftable'));

/**
 * What a ref holds: an id, `ref: NAME`, or '' if there is no such ref. Undefined where only git can say.
 * With a reftable, the file HEAD names a ref that is not valid, and so leads nowhere.
 */
export function refValue(checkout: Checkout, ref: string): string | undefined {
  if (ref === 'HEAD') return readGitFile(join(checkout.gitDir, ref)) || undefined;
  if (!PLAIN_REF.test(ref)) return undefined;
  const file = join(checkout.commonDir, ref);
  const loose = readGitFile(file);
  if (loose !== undefined || existsSync(file) || !isInFiles(checkout)) return loose || undefined;
  const { text } = packedRefs(checkout);
  const end = text.indexOf(` ${ref}\n`);
  return end < 0 ? '' : text.slice(text.lastIndexOf('\n', end) + 1, end);
}

/** The id that a name stands for, or '' if there is no such ref. Undefined where only git can say. */
export function idNamed(checkout: Checkout, name: string): string | undefined {
  let value = OBJECT_ID.test(name) ? name : refValue(checkout, name);
  for (let hops = 0; value?.startsWith('ref: ') && hops < MAX_SYMBOLIC_REFS; hops++)
    value = refValue(checkout, value.slice('ref: '.length));
  return !value || OBJECT_ID.test(value) ? value : undefined;
}

/** Whether git shows each object as it is stored, with no `git replace` at work. */
export function isUnreplaced(checkout: Checkout): boolean {
  const folder = join(checkout.commonDir, 'refs', 'replace');
  if (!isInFiles(checkout) || (existsSync(folder) && readdirSync(folder).length > 0)) return false;
  return !packedRefs(checkout).hasReplacements;
}
