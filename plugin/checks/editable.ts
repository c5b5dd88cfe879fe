/** Whether a run in a scratch copy could load the real folder's code. */

import { readdirSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { present } from '../rules/gates/gate.ts';
import type { Check } from '../rules/model/config.ts';
import type { Original } from './scratch-copy.ts';

const namesIn = (folder: string): string[] => {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
};

function packageFolders(prefix: string): string[] {
  const versions = namesIn(join(prefix, 'lib')).filter((name) => name.startsWith('python'));
  return [
    join(prefix, 'Lib', 'site-packages'),
    ...versions.flatMap((version) =>
      ['site-packages', 'dist-packages'].map((name) => join(prefix, 'lib', version, name)),
    ),
  ];
}

function names(file: string, folder: string): boolean {
  try {
    return readFileSync(file, 'utf8').includes(folder);
  } catch {
    return false;
  }
}

/** What leads back to the checkout at `top`, if anything is known to. */
export function wayBackTo({ top, ignored }: Original, { run, env }: Check): string | undefined {
  const variables = { ...process.env, ...env };
  if (run.includes(top)) return 'its command names the real folder';
  const searchPath = ['PYTHONPATH', 'NODE_PATH'].find((name) => variables[name]?.includes(top));
  if (searchPath) return `${searchPath} names the real folder`;
  const prefixes = [
    ...ignored.map((path) => join(top, path)),
    ...(variables.PATH ?? '').split(delimiter).map((folder) => dirname(folder)),
    ...present([variables.VIRTUAL_ENV, variables.CONDA_PREFIX]),
    join(homedir(), '.local'),
  ];
  for (const folder of new Set(prefixes.flatMap(packageFolders)))
    for (const name of namesIn(folder))
      if (/\.(pth|egg-link)$|^__editable__.*\.py$/.test(name) && names(join(folder, name), top))
        return `the editable install ${name} leads to the real folder`;
  return undefined;
}
