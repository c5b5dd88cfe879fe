/** Git with an object folder of our own, so that a snapshot touches nothing of the user's and outlives `git gc`. */
import { execFile } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Checkout } from '../project/checkout.ts';
import { gitEnvironment } from './run-git.ts';

/** Git could not answer. Whoever catches it must say so, and never take it for "no changes". */
export class GitFailure extends Error {
  constructor(
    message: string,
    readonly exitCode?: number,
  ) {
    super(message);
  }
}

export const objectFolder = ({ commonDir }: Pick<Checkout, 'commonDir'>): string =>
  join(commonDir, 'taskorchestrator', 'objects');

interface Options {
  input?: string | Buffer;
  env?: Record<string, string>;
}

/** Runs git at the top of a checkout. It reads the repository's objects and ours, and writes only ours. */
export function gitWithObjects(
  checkout: Checkout,
  args: string[],
  { input = '', env: added }: Options = {},
): Promise<Buffer> {
  const ours = objectFolder(checkout);
  mkdirSync(ours, { recursive: true });
  const env = {
    ...gitEnvironment(),
    GIT_OPTIONAL_LOCKS: '0',
    LC_ALL: 'C',
    GIT_OBJECT_DIRECTORY: ours,
    GIT_ALTERNATE_OBJECT_DIRECTORIES: JSON.stringify(join(checkout.commonDir, 'objects')),
    ...added,
  };
  const options = {
    cwd: checkout.top,
    env,
    encoding: 'buffer',
    maxBuffer: 2 ** 30,
    timeout: 120_000,
    windowsHide: true,
  } as const;
  return new Promise((resolve, reject) => {
    const child = execFile('git', args, options, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      const cause = stderr.toString().trim().slice(0, 600) || error.message;
      reject(new GitFailure(cause, typeof error.code === 'number' ? error.code : undefined));
    });
    child.stdin?.on('error', () => {}).end(input);
  });
}
