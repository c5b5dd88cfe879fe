/** The config's commands that no person has trusted yet. */

import { reveal, revealEnv } from '../../../checks/reveal.ts';
import { isTrusted, trustChecks } from '../../../checks/trust.ts';
import { commandsIn } from '../../../rules/model/check.ts';
import type { Check } from '../../../rules/model/config.ts';
import { unlessEmpty } from '../../../rules/model/lists.ts';
import type { Verdict } from '../../../rules/model/state.ts';
import { conflict } from '../../../rules/text/fault.ts';
import { readMeta, writeMeta } from '../../../store/sql/meta.ts';
import type { Call, Tx } from '../../../work/call/call.ts';
import { record } from '../../../work/call/journal.ts';
import { isAttested } from '../../../work/changes/workdir.ts';
import { verdictOf } from '../../../work/moves/approval.ts';
import { reasonFrom } from '../../../work/moves/decisions.ts';
import { checksDigest } from '../../http/decision-routes.ts';

export interface Commands {
  /** With all that could hide spelt out. */
  checks: { name: string; run: string; cwd?: string; env?: string[] }[];
  more: number;
  digest: string;
  rejection?: Verdict;
}

const ROOM = 8000;

const revealed = (check: Check) => ({
  name: reveal(check.name),
  run: reveal(check.run),
  cwd: check.cwd === '.' ? undefined : reveal(check.cwd),
  env: unlessEmpty(revealEnv(check)),
});

/** A command is shown whole or not at all, and only those that are shown can be trusted. */
function untrusted(call: Call): { checks: Check[]; more: number; digest: string } {
  const all = commandsIn(call.loaded.config).filter((check) => !isTrusted(call.workspace.location, check));
  let room = ROOM;
  const checks = all.filter((check) => {
    const size = JSON.stringify(revealed(check)).length;
    if (size > room) return false;
    room -= size;
    return true;
  });
  return { checks, more: all.length - checks.length, digest: checksDigest(checks) };
}

export async function commandsOf({ call, db }: Tx): Promise<Commands | undefined> {
  if (db.roots || call.loaded.error || isAttested(call)) return undefined;
  const { checks, more, digest } = untrusted(call);
  if (checks.length + more === 0) return undefined;
  const last: { digest?: string; rejection?: Verdict } = JSON.parse((await readMeta(db, 'rejected-commands')) ?? '{}');
  return { checks: checks.map(revealed), more, digest, rejection: last.digest === digest ? last.rejection : undefined };
}

function asShown(call: Call, shown: string): Check[] {
  const { checks, digest } = untrusted(call);
  if (call.loaded.error || digest !== shown)
    throw conflict('The commands are not those that were shown. Look at them again.');
  return checks;
}

export const trustCommands = (call: Call, digest: string): void =>
  trustChecks(call.workspace.location, asShown(call, digest));

export async function rejectCommands(call: Call, digest: string, why: string): Promise<void> {
  const reason = reasonFrom(why);
  const checks = asShown(call, digest).map(({ name }) => name);
  await call.write(
    async (tx) => {
      const rejection = verdictOf(tx, reason);
      await writeMeta(tx.db, 'rejected-commands', JSON.stringify({ digest, rejection }));
      await record(tx, 'rejected', null, { point: 'commands', checks, reason });
    },
    { creates: true },
  );
}
