import { AsyncLocalStorage } from 'node:async_hooks';
import type { Buffer } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { decodeAs, encodingNamed, guessCodePage } from '../../../rules/text/code-pages.ts';
import { decodeText } from '../../../rules/text/decode.ts';
import { type Fault, invalid, messageOf, notFound } from '../../../rules/text/fault.ts';

export const MIB = 1024 * 1024;
export const MAX_SOURCE_MIB = 256;

export const CONFLICT_MARKER = /^(?:<{7}|={7}|>{7}|\|{7})/;

export const refuseAt = (path: string, line: number, cause: string, fix: string): Fault =>
  invalid(`${path}:${line}: ${cause.replace(/[.\s]+$/, '')}. ${fix}`);

/** Refuses, without reading it, what is missing, too large, or no ordinary file: a pipe could never end. */
function checkSource(path: string): void {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) throw notFound(`${path} does not exist. Check the path.`);
  if (!stats.isFile())
    throw invalid(`${path} is not an ordinary file. Give the path of a saved file, or - to read a pipe.`);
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

const chosen = new AsyncLocalStorage<string | undefined>();

/** Has every source that `work` reads decoded as the user says, unless it is Unicode. */
export const withEncoding = <T>(name: string | undefined, work: () => T): T =>
  chosen.run(name === undefined ? undefined : encodingNamed(name), work);

function decodeSource(path: string, bytes: Buffer): { text: string; warning?: string } {
  const { text, encoding, bom } = decodeText(bytes);
  const wanted = chosen.getStore();
  // One folder can hold old files beside new ones, and a code page is hardly ever valid UTF-8 by chance.
  if (encoding.startsWith('utf-') && (bom || encoding === 'utf-8' || !wanted?.startsWith('utf-16'))) return { text };
  if (wanted) {
    const told = decodeAs(bytes, wanted);
    if (told === undefined) throw invalid(`${path} is not valid ${wanted}. Give another --encoding, or none.`);
    return { text: told };
  }
  const guess = encoding === 'mixed' || bom ? undefined : guessCodePage(bytes);
  const name = (guess?.encoding ?? 'windows-1252').replace(/^w/, 'W');
  const assumed = `${path} is not valid UTF-8, so ${guess ? 'it was' : 'its stray bytes were'} read as ${name}.`;
  return { text: guess?.text ?? text, warning: `${assumed} If letters look wrong, import it with --encoding NAME.` };
}

/** A file's text, however it was saved, with "\n" for every line end. */
export function readSource(path: string): { text: string; warnings: string[] } {
  const bytes = fromSource(path, () => readFileSync(path));
  const { text, warning } = decodeSource(path, bytes);
  return { text: text.replace(/\r\n?/g, '\n'), warnings: warning ? [warning] : [] };
}
