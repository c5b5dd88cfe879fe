/** Each trusted command is a file of its own, named by its hash, so writers at the same time can't undo each other. */

import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { projectKey } from '../project/locate.ts';
import type { Location } from '../project/types.ts';
import { commandOf } from '../rules/model/check.ts';
import type { Check } from '../rules/model/config.ts';
import { digestOf } from '../rules/text/digest.ts';
import { Fault, messageOf } from '../rules/text/fault.ts';

const digest = (...parts: string[]): string => digestOf(parts);

/** Where trust is kept: outside every repository, so that no clone can bring its own. */
export function trustFolder(): string {
  const named = process.env.XDG_STATE_HOME;
  // A relative path would resolve inside the project, and the XDG specification says to ignore one.
  const state = named && isAbsolute(named) ? named : join(homedir(), '.local', 'state');
  return join(state, 'taskorch', 'trust');
}

const folderOf = (location: Location): string => join(trustFolder(), digest(projectKey(location)).slice(0, 32));

const fileOf = (location: Location, check: Check): string =>
  join(folderOf(location), `${digest(...commandOf(check))}.json`);

export const trustsEverything = (): boolean => process.env.TASKORCH_TRUST === '1';

/** Whether a person has trusted this exact command, cwd and env for this project. */
export const isOnRecord = (location: Location, check: Check): boolean => existsSync(fileOf(location, check));

export const isTrusted = (location: Location, check: Check): boolean =>
  trustsEverything() || isOnRecord(location, check);

function changeTrust(change: () => void): void {
  try {
    change();
  } catch (error) {
    throw new Fault(
      'CONFIG_ERROR',
      `Trust could not be saved in ${trustFolder()}: ${messageOf(error)}. Make that folder writable, or set XDG_STATE_HOME to one that is.`,
    );
  }
}

/** Records a person's consent. Call it only with the very checks that they were shown. */
export function trustChecks(location: Location, checks: Check[]): void {
  changeTrust(() => {
    for (const check of checks) {
      mkdirSync(folderOf(location), { recursive: true, mode: 0o700 });
      // The name is the record; the content is for a person who looks.
      const { run, cwd, env } = check;
      const record = { project: projectKey(location), run, cwd, env, at: new Date().toISOString() };
      writeFileSync(fileOf(location, check), `${JSON.stringify(record, null, 2)}\n`, { mode: 0o600 });
    }
  });
}

/** Withdraws all trust in this project, also in commands that its config no longer has. */
export function revokeTrust(location: Location): void {
  changeTrust(() => rmSync(folderOf(location), { recursive: true, force: true }));
}
