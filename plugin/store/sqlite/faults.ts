import { TASKORCH } from '../../project/installation.ts';
import { Fault, messageOf } from '../../rules/text/fault.ts';
import { sqliteCode } from './driver.ts';

const BUSY = 'is locked by another process that has not let go. Try again, or end that process.';
// SQLite gives the -wal and -shm files the store's mode, and a connection that was opened read-only stays so.
const UNWRITABLE =
  'can not be opened or written. Make it, its -wal and -shm files and its folder writable and restart the server, ' +
  'or set TASKORCH_DB to a path that is writable.';
const DAMAGED =
  'is damaged or is not a store. Move it away with its -wal and -shm files, then put a backup in its place or ' +
  `start afresh; ${TASKORCH} doctor says more.`;
const FULL = 'can not grow: the disk is full or failing. Free some space and try again; nothing was changed.';

const ADVICE: [code: RegExp, advice: string][] = [
  [/^SQLITE_BUSY$/, BUSY],
  [/^(SQLITE_(READONLY|CANTOPEN|PERM)|EACCES|EPERM|EROFS|ENOTDIR|EEXIST)$/, UNWRITABLE],
  [/^SQLITE_(CORRUPT|NOTADB)$/, DAMAGED],
  [/^(SQLITE_(FULL|IOERR)|ENOSPC|EDQUOT)$/, FULL],
];

/** Turns an error of SQLite or of the file system into one that says what to do. Others pass through. */
export function explained(error: unknown, file: string): unknown {
  if (error instanceof Fault) return error;
  const code = sqliteCode(error) ?? (error as NodeJS.ErrnoException | undefined)?.code ?? '';
  const known = ADVICE.find(([codes]) => codes.test(code))?.[1];
  const advice = known ?? (/^no such (table|column)/.test(messageOf(error)) ? DAMAGED : undefined);
  if (!advice) return error;
  const kind = advice === BUSY || advice === FULL ? 'transient' : 'permanent';
  return new Fault('DATABASE_ERROR', `The store ${file} ${advice} (${messageOf(error)})`, kind);
}
