/** Git with an object folder of our own, so that a snapshot touches nothing of the user's and outlives `git gc`. */
import { execFile } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { Checkout } from '../project/checkout.ts';
import { messageOf } from '../rules/text/fault.ts';
import { keptFolder, objectFolder } from './direct/objects.ts';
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

/** What the file system refuses on the way to git's answer is a failure of the same kind. */
export const asGitFailure = (error: unknown): GitFailure =>
  error instanceof GitFailure ? error : new GitFailure(messageOf(error));

/** A larger file goes into a snapshot by its id alone. */
export const LARGEST_COPIED = 4 * 2 ** 20;

export { keptFolder, objectFolder };

interface Options {
  input?: string | Buffer;
  env?: Record<string, string>;
}

/** Runs git at the top of a checkout. It reads the repository's objects and ours, and writes only ours. */
export async function gitWithObjects(
  checkout: Checkout,
  args: string[],
  { input = '', env: added }: Options = {},
): Promise<Buffer> {
  const [ours, kept] = [objectFolder(checkout), keptFolder(checkout)];
  try {
    for (const folder of [ours, kept]) mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw asGitFailure(error);
  }
  const alternates = [join(checkout.commonDir, 'objects'), kept];
  const env = {
    ...gitEnvironment(),
    GIT_OPTIONAL_LOCKS: '0',
    LC_ALL: 'C',
    GIT_OBJECT_DIRECTORY: ours,
    GIT_ALTERNATE_OBJECT_DIRECTORIES: alternates.map((folder) => JSON.stringify(folder)).join(delimiter),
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
      // Git only warns of a folder that it can't read, and goes on as if it were empty.
      if (!error && !stderr.includes('could not open directory')) return resolve(stdout);
      const cause = stderr.toString().trim().slice(0, 600) || messageOf(error);
      reject(new GitFailure(cause, typeof error?.code === 'number' ? error.code : undefined));
    });
    child.stdin?.on('error', () => {}).end(input);
  });
}
