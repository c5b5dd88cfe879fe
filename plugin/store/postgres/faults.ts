import { Fault, messageOf } from '../../rules/text/fault.ts';

const codeOf = (error: unknown): string => String((error as { code?: unknown } | undefined)?.code ?? '');

/** A fault of the network, or the server's word that it is stopping, starting or full. */
function isOutOfReach(error: unknown): boolean {
  const code = codeOf(error);
  if (code) return /^(E[A-Z_]{4,}|0800\d|57P0[1235]|53300|25P03)$/.test(code);
  // The driver's own errors have no code.
  return /Connection terminated|not queryable|timeout/.test(messageOf(error));
}

/** Whether a fresh transaction may well succeed: also after a serialization failure or a deadlock. */
export const isPassing = (error: unknown): boolean => isOutOfReach(error) || ['40001', '40P01'].includes(codeOf(error));

const OUT_OF_REACH = 'can not be reached. Start the server or correct TASKORCH_DB, and try again.';
const UNKNOWN = 'failed. Check TASKORCH_DB and the log of the server.';
const ADVICE: [code: RegExp, advice: string, passes?: true][] = [
  [/^28/, 'refused the login. Check the user in TASKORCH_DB, and the password there, in PGPASSWORD or in ~/.pgpass.'],
  [/^3D000/, 'has no such database. Create it with createdb, or correct TASKORCH_DB.'],
  [/^42501/, 'does not let this user do that. Grant the user CREATE on the database, and the use of its own schema.'],
  [/^25006/, 'is read-only. Point TASKORCH_DB at the primary server.'],
  [/^(55P03|57014|40)/, 'is held up by another process. Try again, or end that process.', true],
  [/^5[38]/, 'is out of disk or memory. Free some and try again; nothing was changed.', true],
  [/^(54|22)/, 'can not take a value this large or of this form. Shorten or correct it; nothing was changed.'],
  [/^(42P01|42703|XX)/, 'is damaged or is not a store. Restore a backup, or name another project.'],
];

/** Turns an error of the driver or the server into one that says what to do. `where` has no password. */
export function explained(error: unknown, where: string): Fault {
  if (error instanceof Fault) return error;
  const known = ADVICE.find(([code]) => code.test(codeOf(error)));
  const [, advice = UNKNOWN, passes] = isOutOfReach(error) ? [null, OUT_OF_REACH, true] : (known ?? []);
  const cause = messageOf(error) || codeOf(error);
  return new Fault('DATABASE_ERROR', `The store ${where} ${advice} (${cause})`, passes ? 'transient' : 'permanent');
}

export const unknownOutcome = (where: string): Fault =>
  new Fault(
    'DATABASE_ERROR',
    `The store ${where} went away during a commit, so the change may or may not be saved. ` +
      'Once it is back, look before you repeat the call, or repeat it with the same requestId.',
    'transient',
  );
