/** Whether a write lands on the store, the trust folder or a config. */

import { existsSync, readlinkSync, realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { TASKORCH } from '../../../project/installation.ts';
import type { Location } from '../../../project/types.ts';
import { ask, type Concern, deny, type Write } from './concern.ts';

const STORE = deny(`The task store changes only through the tools. Use them, or \`${TASKORCH} call\`.`);
const TRUST = deny(`Only a person trusts commands. Ask them to run \`${TASKORCH} trust\` in their own terminal.`);
const CONFIG = ask("This changes Task Orchestrator's config, which sets the gates that the agent must pass.");
const HOLDER = ask('This removes a folder that holds the task store and its history.');

function attempt(read: () => string): string | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** Where a write would land, though the file, or the target of a link, may not exist yet. */
function landing(path: string, steps = 64): string {
  const real = attempt(() => realpathSync.native(path));
  if (real || steps === 0 || dirname(path) === path) return real ?? path;
  const link = attempt(() => readlinkSync(path));
  if (link) return landing(from(dirname(path), link), steps - 1);
  return join(landing(dirname(path), steps - 1), basename(path));
}

/** Not `resolve`, which would fold `link/..` before the link is followed. */
const from = (folder: string, path: string): string => (isAbsolute(path) ? path : folder + sep + path);
const within = (folder: string, path: string): boolean => path === folder || path.startsWith(folder + sep);

export async function concernsAbout(writes: Write[], location: Location | undefined): Promise<Concern[]> {
  const store = location && landing(location.store);
  const storeFolder = location?.git && join(location.git.commonDir, 'taskorchestrator');
  const configs = location
    ? ['yaml', 'yml'].map((ending) => landing(join(location.home, '.taskorchestrator', `config.${ending}`)))
    : [];

  async function judge(written: string, removes: boolean): Promise<Concern | undefined> {
    const path = landing(written);
    const both = `${written}\n${path}`.replaceAll(sep, '/');
    if (path.replace(/(-wal|-shm|-journal|\*)$/, '') === store) return STORE;
    if (storeFolder && within(storeFolder, path)) return STORE;
    if (/\/(\.git\/taskorchestrator(\/|$)|\.taskorchestrator\/tasks\.db)/im.test(both)) return STORE;
    // The trust module loads node:crypto, which an ordinary edit should not wait for.
    if (/\/taskorch(\/trust|\/?\*?$)/im.test(both)) {
      const trust = landing((await import('../../../checks/trust.ts')).trustFolder());
      if (within(trust, path) || (removes && path.replace(/[/\\]\*$/, '') === dirname(trust))) return TRUST;
    }
    if (configs.includes(path) || /\/\.taskorchestrator\/(config\.ya?ml|(config\.?)?\*(\.ya?ml)?)$/im.test(both)) {
      return CONFIG;
    }
    if (!removes) return undefined;
    if (store && within(path, store) && existsSync(store)) return dirname(store) === path ? STORE : HOLDER;
    return basename(path) === '.taskorchestrator' ? CONFIG : undefined;
  }

  const concerns: Concern[] = [];
  const seen = new Set<string>();
  for (const { path, cwd, removes = false } of writes) {
    const key = `${removes} ${from(cwd, path)}`;
    if (path.length > 4096 || seen.has(key)) continue;
    seen.add(key);
    const concern = await judge(from(cwd, path), removes);
    if (concern) concerns.push(concern);
  }
  return concerns;
}
