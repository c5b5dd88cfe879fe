import type { Change } from '../../config/edit/change.ts';
import { type Rewrite, rewrite } from '../../config/edit/rewrite.ts';
import { save, savedBytes } from '../../config/edit/save.ts';
import { parseConfig } from '../../config/parse.ts';
import { findTestChecks } from '../../project/test-checks.ts';
import { commandOf } from '../../rules/model/check.ts';
import type { LoadedConfig } from '../../rules/model/config.ts';
import { permitOf, renameContributions, startConfigOf, startUnder, unpin } from '../../rules/model/state.ts';
import { configGates } from '../../rules/moves/config-gates.ts';
import { lostDemands, namesOf } from '../../rules/moves/demands.ts';
import { digestOf } from '../../rules/text/digest.ts';
import { Fault } from '../../rules/text/fault.ts';
import { clip, plural, some } from '../../rules/text/text.ts';
import { itemsAnywhere } from '../../store/items/items.ts';
import { removeNote, saveNote } from '../../store/items/notes.ts';
import { updateItem } from '../../store/items/writes.ts';
import type { Call, Tx } from '../call/call.ts';
import { Pause } from '../call/call.ts';
import { rememberConfig } from '../call/config-changes.ts';
import { record } from '../call/journal.ts';
import { attempt, guardDoors } from '../gates/side-doors.ts';
import { type Impact, impactOf, withRenames } from './schema-impact.ts';

const PROBLEMS_SHOWN = 20;

function requireValid({ error, notice }: LoadedConfig): void {
  if (notice) throw new Fault('CONFIG_ERROR', `There is no file here to change. ${notice}`);
  if (error)
    throw new Fault(
      'CONFIG_ERROR',
      `The config has errors, so its gates are unknown. Mend it by hand first.\n${error}`,
    );
}

function lossWording({ losses }: Impact): string {
  const gates = [...new Set(losses.flatMap((loss) => loss.gates))].map((gate) => clip(gate, 200));
  const ids = losses.map(({ item }) => item.id + (item.deletedAt ? ' (deleted)' : item.outcome ? ' (cancelled)' : ''));
  return `${some(ids)} would lose a gate (${some(gates, 12)})`;
}

function warningsOf({ call, config }: Tx, { loaded, warnings }: Rewrite, { doneBefore }: Impact): string[] {
  const old = new Set(call.loaded.problems.map(({ message }) => message));
  const fresh = loaded.problems.filter(({ message }) => !old.has(message)).slice(0, PROBLEMS_SHOWN);
  const all = [...warnings, ...fresh.map(({ message, fix }) => `${message} ${fix}`)];
  for (const [name, check] of loaded.config.checks) {
    const before = config.checks.get(name);
    if (before && digestOf(commandOf(before)) === digestOf(commandOf(check))) continue;
    all.push(`The check ${name} runs only once a person has trusted its command: ${call.command('trust')}`);
  }
  if (doneBefore.length) {
    all.push(
      `${plural(doneBefore.length, 'done item')} finished without the new gates, which hold only on reopening: ${some(doneBefore)}.`,
    );
  }
  return all;
}

async function carryNotes(tx: Tx, { carried }: Impact): Promise<void> {
  for (const { item, renames, notes } of carried) {
    const renamed = (key?: string): string | undefined => renames.find(({ from }) => from === key)?.to;
    for (const note of notes) {
      const key = renamed(note.key);
      if (!key) continue;
      await removeNote(tx.db, note);
      await saveNote(tx.db, { ...note, key });
      await record(tx, 'note-renamed', item.id, { from: note.key, to: key });
    }
    await updateItem(tx.db, item, renameContributions(item, renamed));
  }
}

/** The fingerprint ties a person's leave to this very change. */
function allowAndCarry(tx: Tx, impact: Impact, { fingerprint }: LoadedConfig): Promise<unknown> {
  const items = impact.losses.map(({ item }) => item).filter(({ deletedAt }) => !deletedAt);
  // Leave given in advance for one item must not cover the others.
  const named = items.find((item) => !permitOf(item) || permitOf(item)?.change) ?? items[0];
  const doors = impact.losses.length ? [`${lossWording(impact)} by config change ${fingerprint}`] : [];
  return attempt(tx, async () => {
    await carryNotes(tx, impact);
    await guardDoors(tx, named, doors);
  });
}

/** A loss that a person has allowed is not undone by a pin, and a renamed note is no loss. */
async function carryPins({ db, call }: Tx, { losses, carried }: Impact, next: LoadedConfig): Promise<void> {
  const { fingerprint, config } = call.loaded;
  const losing = new Set(losses.map(({ item }) => item.id));
  const ids = new Set([...(config.pinGates ? losing : []), ...carried.map(({ item }) => item.id)]);
  for (const item of await itemsAnywhere(db, [...ids])) {
    if (startConfigOf(item) !== fingerprint) continue;
    await updateItem(db, item, losing.has(item.id) ? unpin(item) : startUnder(item, next.fingerprint));
  }
}

async function journal(tx: Tx, change: Change, { loaded, names }: Rewrite, { doneBefore }: Impact): Promise<void> {
  const dropped = namesOf(lostDemands(configGates(withRenames(tx.config, change, names)), configGates(loaded.config)));
  await rememberConfig(tx.db, loaded);
  await record(tx, 'config', null, {
    previous: tx.call.loaded.fingerprint,
    next: loaded.fingerprint,
    change: `${change.operation} ${change.kind} ${change.name}`,
    dropped: dropped.length ? dropped : undefined,
    doneBefore: doneBefore.length ? some(doneBefore, 50) : undefined,
  });
  tx.changed.value = true;
}

async function judge(tx: Tx, change: Change, bytes: Buffer | undefined) {
  const { call } = tx;
  const result = rewrite(
    bytes ?? Buffer.alloc(0),
    call.loaded.file,
    change,
    change.preset ? findTestChecks(call.workspace.location.root).checks : undefined,
  );
  const { diff, loaded, names } = result;
  if (loaded.error) {
    const problems = loaded.problems.filter(({ severity }) => severity === 'error').slice(0, PROBLEMS_SHOWN);
    return { reply: { applied: false, diff, problems } };
  }
  const impact = await impactOf(tx, loaded.config, change, names);
  const warnings = warningsOf(tx, result, impact);
  const orphans = change.operation === 'delete' ? impact.orphans : undefined;
  const reply = {
    applied: false,
    diff,
    affected: impact.affected,
    orphans,
    warnings: warnings.length ? warnings : undefined,
  };
  return { reply, result, impact };
}

export function previewChange(call: Call, change: Change): Promise<object> {
  requireValid(call.loaded);
  return call.read(async (tx) => {
    const { reply, impact } = await judge(tx, change, savedBytes(call.loaded.file));
    if (!impact?.losses.length) return reply;
    return { ...reply, warnings: [`A person must allow this, as ${lossWording(impact)}.`, ...(reply.warnings ?? [])] };
  });
}

/** Changes the file under the store's write lock, which keeps two writers apart and the notes in step with it. */
export async function writeChange(call: Call, change: Change): Promise<object> {
  let undo: (() => void) | undefined;
  const takeBack = (): void => {
    undo?.();
    undo = undefined;
  };
  const work = async (tx: Tx): Promise<object> => {
    takeBack();
    requireValid(call.loaded);
    const { file, fingerprint } = call.loaded;
    const bytes = savedBytes(file);
    const reload = new Pause(async () => {});
    if ((bytes ? parseConfig(bytes, file).fingerprint : 'none') !== fingerprint) throw reload;
    const { reply, result, impact } = await judge(tx, change, bytes);
    if (!result) return reply;
    if (bytes?.equals(result.bytes)) return { ...reply, applied: true };
    const outcome = await allowAndCarry(tx, impact, result.loaded);
    if (outcome instanceof Fault) return outcome;
    await carryPins(tx, impact, result.loaded);
    await journal(tx, change, result, impact);
    // An editor takes no lock.
    if (savedBytes(file)?.toString('latin1') !== bytes?.toString('latin1')) throw reload;
    save(file, result.bytes);
    undo = () => save(file, bytes);
    return { ...reply, applied: true };
  };
  const reply = await call.write(work, { creates: true, replies: true }).catch((error: unknown) => {
    takeBack();
    throw error;
  });
  // Thrown only now, so that the refusal is in the history for `taskorch override` to find.
  if (reply instanceof Fault) throw reply;
  return reply;
}
