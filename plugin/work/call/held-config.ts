/** The config that holds where the file is gone, or is only one branch's. */

import { dirname, join, relative } from 'node:path';
import { emptyConfig } from '../../config/empty.ts';
import { configPath } from '../../config/file.ts';
import { unreadable } from '../../config/loaded.ts';
import { defaultBranchStamp } from '../../project/bare.ts';
import { TASKORCH } from '../../project/installation.ts';
import { hasConfig, MARKER } from '../../project/marker.ts';
import type { Location } from '../../project/types.ts';
import type { LoadedConfig } from '../../rules/model/config.ts';
import { configGates } from '../../rules/moves/config-gates.ts';
import { lostDemands, namesOf } from '../../rules/moves/demands.ts';
import { clip, some } from '../../rules/text/text.ts';
import { lastConfig } from '../../store/project/config-texts.ts';
import type { Db } from '../../store/sql/db.ts';
import { storedGates } from './config-changes.ts';
import { keptConfig } from './kept-configs.ts';

const NO_GATES = 'For no gates, a person leaves an empty file there.';

const homeOfFile = (file: string): string => dirname(dirname(file));

/** An older release kept the names of the gates, which is enough to refuse a move but not to judge one. */
async function withoutText(db: Db, own: LoadedConfig): Promise<LoadedConfig | undefined> {
  if (own.exists) return undefined;
  const always = configGates(emptyConfig());
  const gates = namesOf(lostDemands(await storedGates(db), always));
  if (gates.length === 0) return undefined;
  const message = `The file is missing, and the store has gates on record (${clip(some(gates), 300)}).`;
  return unreadable(own.file, message, `Put it back, as with git stash pop or git restore. ${NO_GATES}`);
}

/** What the store's last write saw, where that overrules `own`. A `home` is another worktree, whose file does. */
export async function heldConfig(
  db: Db,
  location: Location,
  own: LoadedConfig,
): Promise<LoadedConfig | { home: string } | undefined> {
  const last = await lastConfig(db);
  // A named store is reached from other projects and machines too, and refuses the writes of one with no config.
  const named = Boolean(process.env.TASKORCH_DB);
  if (!last) return named ? undefined : withoutText(db, own);
  if (last.fingerprint === 'none' || last.fingerprint === own.fingerprint) return undefined;
  const home = homeOfFile(last.file);
  if (home === location.home ? own.exists : named && home !== location.properHome) return undefined;
  if (location.properHome && home !== location.home && hasConfig(home)) return { home };
  const kept = await keptConfig(db, last.fingerprint);
  if (!kept) return withoutText(db, own);
  const file = location.properHome ? configPath(location.properHome) : own.file;
  const notice = `${file} is missing, so the last config still holds. Put it back (git stash pop, or ${TASKORCH} init). ${NO_GATES}`;
  return { ...kept, file, notice, gone: true };
}

async function readCommitted(commonDir: string, folder: string, file: string): Promise<LoadedConfig | undefined> {
  const { gitWithObjects } = await import('../../git/objects.ts');
  const bare = { top: commonDir, gitDir: commonDir, commonDir };
  const git = (...args: string[]): Promise<Buffer> => gitWithObjects(bare, ['--git-dir', commonDir, ...args]);
  for (const name of ['config.yaml', 'config.yml']) {
    const path = join(folder, MARKER, name).replaceAll('\\', '/');
    const bytes = await git('cat-file', 'blob', `HEAD:${path}`).catch(() => undefined);
    if (bytes === undefined) continue;
    const { parseConfig } = await import('../../config/parse.ts');
    const notice =
      'The config that is committed on the default branch holds. To change it, edit it in a worktree of that branch.';
    return { ...parseConfig(bytes, file), notice };
  }
  return undefined;
}

let committed: { key: string; config: Promise<LoadedConfig | undefined> } | undefined;

/** In a bare repository with no worktree on the default branch: the config that is committed there. */
export function committedConfig({
  root,
  git,
  properHome,
  bare,
}: Location): Promise<LoadedConfig | undefined> | undefined {
  if (!git || !properHome || !bare) return undefined;
  const key = `${properHome} ${defaultBranchStamp(git.commonDir)}`;
  if (committed?.key !== key)
    committed = { key, config: readCommitted(git.commonDir, relative(git.top, root), configPath(properHome)) };
  return committed.config;
}
