import { readFileSync, statSync } from 'node:fs';
import { decodeText } from '../../../rules/text/decode.ts';
import { type Fault, invalid, messageOf, notFound } from '../../../rules/text/fault.ts';

const MIB = 1024 * 1024;
const MAX_SOURCE_MIB = 256;

export const CONFLICT_MARKER = /^(?:<{7}|={7}|>{7}|\|{7})/;

export const refuseAt = (path: string, line: number, cause: string, fix: string): Fault =>
  invalid(`${path}:${line}: ${cause.replace(/[.\s]+$/, '')}. ${fix}`);

/** Refuses, without reading it, what is missing, too large, or no ordinary file: a pipe could never end. */
function checkSource(path: string): void {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) throw notFound(`${path} does not exist. Check the path.`);
  if (!stats.isFile()) throw invalid(`${path} is not an ordinary file. Give the path of a saved file.`);
  if (stats.size <= MAX_SOURCE_MIB * MIB) return;
  const size = Math.ceil(stats.size / MIB);
  throw invalid(`${path} is ${size} MiB, and an import reads at most ${MAX_SOURCE_MIB} MiB. Split it into parts.`);
}

/** What `read` makes of a file that is fit to import. */
export function fromSource<T>(path: string, read: () => T): T {
  checkSource(path);
  try {
    return read();
  } catch (error) {
    throw invalid(`${path} cannot be read: ${messageOf(error)}. Check its permissions.`);
  }
}

/** A file's text, however it was saved, with "\n" for every line end. */
export function readSource(path: string): { text: string; warnings: string[] } {
  const { text, encoding } = decodeText(fromSource(path, () => readFileSync(path)));
  const guessed = encoding === 'windows-1252' || encoding === 'mixed';
  const warning = `${path} is not valid UTF-8, so ${encoding === 'mixed' ? 'its stray bytes were' : 'it was'} read as Windows-1252. If letters look wrong, save it as UTF-8 and import it again.`;
  return { text: text.replace(/\r\n?/g, '\n'), warnings: guessed ? [warning] : [] };
}
