import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { packageRoot } from '../../project/installation.ts';
import { trace } from '../../project/trace.ts';
import { messageOf } from '../../rules/text/fault.ts';
import { estimateTokens } from '../../rules/text/token-estimate.ts';

type Counter = (text: string, most?: number) => number;

const LONGEST_WAIT_MS = 20_000;
/** The estimate errs both ways, and a budget may only err in one. */
const MARGIN = 1.25;

const hasVocabulary = (): boolean => existsSync(join(packageRoot, 'dist', 'o200k.bin'));

let fetching: Promise<unknown> | undefined;

/** A plugin install gets the vocabulary at its first brief. While it can't be had, briefs go on with an estimate. */
export async function briefCounter(): Promise<Counter> {
  if (!hasVocabulary()) {
    fetching ??= Promise.race([
      promisify(execFile)(process.execPath, [join(packageRoot, 'scripts', 'vocabulary.mjs'), '--fetch']),
      sleep(LONGEST_WAIT_MS, undefined, { ref: false }),
    ]).catch((error) => trace(`the vocabulary was not fetched: ${messageOf(error)}`));
    await fetching;
    if (!hasVocabulary()) return (text) => Math.ceil(estimateTokens(text) * MARGIN);
  }
  return (await import('./o200k.ts')).tokenCounter();
}
