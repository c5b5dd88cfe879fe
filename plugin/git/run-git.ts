import { execFile } from 'node:child_process';

/** Set inside a git hook, these would point git at another repository than the folder's own. */
const REDIRECTS = [
  'GIT_DIR',
  'GIT_WORK_TREE',
  'GIT_INDEX_FILE',
  'GIT_COMMON_DIR',
  'GIT_OBJECT_DIRECTORY',
  'GIT_PREFIX',
  'GIT_ALTERNATE_OBJECT_DIRECTORIES',
  'GIT_QUARANTINE_PATH',
  'GIT_NAMESPACE',
  'GIT_CONFIG',
  'GIT_IMPLICIT_WORK_TREE',
  'GIT_GRAFT_FILE',
  'GIT_SHALLOW_FILE',
  'GIT_NO_REPLACE_OBJECTS',
  'GIT_REPLACE_REF_BASE',
  'GIT_INTERNAL_SUPER_PREFIX',
];

/** Overrides each setting that lets git overlook a change. */
const WATCHFUL = ['core.fsmonitor=false', 'core.trustctime=true', 'core.checkStat=default', 'core.ignoreStat=false'];

export function gitEnvironment(): NodeJS.ProcessEnv {
  const env: NodeJS.ProcessEnv = { ...process.env };
  for (const name of REDIRECTS) delete env[name];
  return env;
}

/** Runs a git command that only reads. Rejects if git fails, or could not see the whole tree. */
export function readGit(cwd: string, args: string[], encoding: BufferEncoding = 'utf8'): Promise<string> {
  const settings = WATCHFUL.flatMap((setting) => ['-c', setting]);
  const env = { ...gitEnvironment(), GIT_OPTIONAL_LOCKS: '0', LC_ALL: 'C' };
  const options = { cwd, env, encoding, maxBuffer: 256 * 2 ** 20, timeout: 60_000, windowsHide: true };
  return new Promise((resolve, reject) => {
    execFile('git', [...settings, ...args], options, (error, stdout, stderr) => {
      if (error || stderr.includes('could not open directory')) reject(error ?? new Error(stderr));
      else resolve(stdout);
    });
  });
}

/** The entries that a git command prints under `-z`. */
export const listGit = async (cwd: string, args: string[], encoding?: BufferEncoding): Promise<string[]> =>
  (await readGit(cwd, args, encoding)).split('\0').filter(Boolean);

/** The product's own logs and store, which change with every move and are no part of the work. */
export const isOwnFile = (path: string): boolean =>
  /(^|\/)(\.claude\/metrics\/|\.taskorchestrator\/tasks\.db[^/]*$)/.test(path);
