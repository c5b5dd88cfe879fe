import { readFileSync, realpathSync, statSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { decodeText } from '../../rules/text/decode.ts';
import { invalid } from '../../rules/text/fault.ts';
import { LIMITS } from '../../rules/text/limits.ts';
import type { Call } from '../call/call.ts';
import { callersCheckout } from '../changes/workdir.ts';

/** The text of a file that a caller names, which must be inside the project or one of `alsoIn`, links resolved. */
export function readProjectFile(call: Call, path: string, alsoIn: string[] = []): string {
  const checkout = callersCheckout(call);
  const { root, home } = call.workspace.location;
  let file: string;
  try {
    file = realpathSync.native(resolve(checkout, path));
  } catch {
    throw invalid(`bodyFromFile: there is no file ${path}. Give a path from ${checkout}.`);
  }
  if (![checkout, root, home, ...alsoIn].some((folder) => file.startsWith(folder + sep))) {
    throw invalid(`bodyFromFile: ${path} is outside the project (${checkout}). Copy it in, or pass its text as body.`);
  }
  const stats = statSync(file);
  if (!stats.isFile()) throw invalid(`bodyFromFile: ${path} is not a regular file.`);
  if (stats.size > LIMITS.body) throw invalid(`bodyFromFile: ${path} is over the limit of 256 KiB. Split it.`);
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch {
    throw invalid(`bodyFromFile: ${path} can't be read. Check its permissions, or pass its text as body.`);
  }
  const { text } = decodeText(bytes);
  // Without a byte order mark, a binary file would be taken for UTF-16.
  const marked = ['fffe', 'feff'].includes(bytes.toString('hex', 0, 2));
  if (marked ? text.includes('\0') : bytes.includes(0)) throw invalid(`bodyFromFile: ${path} is not a text file.`);
  return text.replaceAll('\r\n', '\n');
}
