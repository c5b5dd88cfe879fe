import { createHash } from 'node:crypto';
import { createWriteStream, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { invalid } from '../../../rules/text/fault.ts';
import { MAX_SOURCE_MIB, MIB } from './source.ts';

async function* limited(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > MAX_SOURCE_MIB * MIB)
      throw invalid(`An import reads at most ${MAX_SOURCE_MIB} MiB. Split it into parts.`);
    yield chunk;
  }
  if (size === 0) throw invalid('Nothing came on stdin. Check that the command before the pipe ran.');
}

/**
 * Gives `use` what was piped in as a file, so that every reader takes it. Messages call that file stdin. Its origin
 * comes from its content, or one project's task 1 would overwrite that of the project piped in before.
 */
export async function fromPipe<T extends { warnings: string[] }>(
  use: (path: string, origin: string) => Promise<T>,
): Promise<T> {
  if (process.stdin.isTTY) throw invalid('"-" reads from a pipe, and there is none. Pipe the text in, or give a path.');
  const folder = mkdtempSync(join(tmpdir(), 'taskorch-'));
  const path = join(folder, 'stdin');
  const named = (text: string): string => text.replaceAll(path, 'stdin');
  try {
    await pipeline(process.stdin, limited, createWriteStream(path));
    const result = await use(
      path,
      `stdin ${createHash('sha256').update(readFileSync(path)).digest('hex').slice(0, 8)}`,
    );
    return { ...result, warnings: result.warnings.map(named) };
  } catch (error) {
    if (error instanceof Error) error.message = named(error.message);
    throw error;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
