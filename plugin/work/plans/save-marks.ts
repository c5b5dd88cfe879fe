/** Writes marks into a file that an editor or an agent may be saving at the same moment. No saver takes a lock. */
import * as fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { type ByteEdit, edited } from '../../rules/plans/mark-bytes.ts';
import { lengthBefore, textUnder } from './stray-mark.ts';

/** A file that was written this lately may be in the middle of a save. */
const QUIET_MS = 15;

export async function whenQuiet(file: string): Promise<void> {
  const age = Date.now() - (fs.statSync(file, { throwIfNoEntry: false })?.ctimeMs ?? 0);
  if (Math.abs(age) < QUIET_MS) await sleep(QUIET_MS - age);
}

function contentOf(descriptor: number): Buffer {
  const bytes = Buffer.allocUnsafe(fs.fstatSync(descriptor).size);
  return bytes.subarray(0, fs.readSync(descriptor, bytes, 0, bytes.length, 0));
}

const isSame = (a: fs.Stats, b: fs.Stats): boolean => a.ino === b.ino && a.size === b.size && a.mtimeMs === b.mtimeMs;

/** Waits for the end of a save in place, which first empties the file. */
async function whenSaved(descriptor: number): Promise<Buffer> {
  let saved = contentOf(descriptor);
  for (let tries = 0; tries < 20; tries++) {
    await sleep(QUIET_MS);
    const before = saved;
    saved = contentOf(descriptor);
    if (saved.length && saved.equals(before)) break;
  }
  return saved;
}

/** Writes the edit into the file and into `bytes`. `moved`: nothing was written. `raced`: a save came as it was. */
function writeMark(descriptor: number, bytes: Buffer, { at, now }: ByteEdit): 'written' | 'moved' | 'raced' {
  const from = Math.max(0, bytes.lastIndexOf('\n', at));
  const line = bytes.subarray(from, at + now.length + 80);
  const found = Buffer.alloc(line.length);
  const isThere = () => fs.readSync(descriptor, found, 0, found.length, from) === found.length && found.equals(line);
  // The last thing before the write: a save in place may have moved the line.
  if (!isThere()) return 'moved';
  fs.writeSync(descriptor, now, 0, now.length, at);
  now.copy(bytes, at);
  return isThere() ? 'written' : 'raced';
}

async function takeBack(descriptor: number, edit: ByteEdit, earlier: Buffer): Promise<void> {
  const saved = await whenSaved(descriptor);
  const length = lengthBefore(edit, saved, earlier);
  if (length !== undefined) return fs.ftruncateSync(descriptor, length);
  const text = textUnder(edit, saved, earlier);
  if (text) writeMark(descriptor, saved, { ...edit, was: edit.now, now: text });
}

/** Only the marks are written. So a save by rename, or an append, loses nothing whenever it comes. */
async function overwrite(descriptor: number, earlier: Buffer, edits: ByteEdit[]): Promise<void> {
  const bytes = Buffer.from(earlier);
  for (const edit of edits) {
    const result = writeMark(descriptor, bytes, edit);
    if (result === 'raced') await takeBack(descriptor, edit, earlier);
    if (result !== 'written') return;
  }
}

function replace(file: string, bytes: Buffer, expected: fs.Stats): fs.Stats | undefined {
  const draft = `${file}.${process.pid}.tmp`;
  try {
    fs.writeFileSync(draft, bytes, { flag: 'wx', flush: true, mode: expected.mode });
    fs.chmodSync(draft, expected.mode);
    if (process.getuid?.() === 0) fs.chownSync(draft, expected.uid, expected.gid);
    // A rename waits for any other in its folder, so the look after this one misses no save that is under way.
    fs.renameSync(draft, `${draft}~`);
    const written = fs.statSync(`${draft}~`);
    if (!isSame(fs.statSync(file), expected)) return undefined;
    fs.renameSync(`${draft}~`, file);
    return written;
  } finally {
    for (const left of [draft, `${draft}~`]) fs.rmSync(left, { force: true });
  }
}

/** For marks of another length, such as `true` for `false`. A reader never sees half a file. */
async function rewrite(file: string, descriptor: number, stats: fs.Stats, bytes: Buffer, edits: ByteEdit[]) {
  const written = replace(file, edited(bytes, edits), stats);
  if (!written) return;
  // Whoever had the old file open has saved into that. Their save is put back, and gets the marks at the next try.
  await sleep(QUIET_MS);
  if (!contentOf(descriptor).equals(bytes)) replace(file, await whenSaved(descriptor), written);
}

/** Makes the edits unless the file has changed since it was read as `bytes`. The caller reads it again to see. */
export async function saveMarks(file: string, bytes: Buffer, edits: ByteEdit[]): Promise<void> {
  // Root could write it all the same.
  if (!(fs.statSync(file).mode & 0o222)) throw new Error('it is read-only');
  const descriptor = fs.openSync(file, fs.constants.O_RDWR | (fs.constants.O_NOFOLLOW ?? 0));
  let isOpen = true;
  try {
    const stats = fs.fstatSync(descriptor);
    if (!contentOf(descriptor).equals(bytes)) return;
    if (edits.every(({ was, now }) => was.length === now.length)) return await overwrite(descriptor, bytes, edits);
    if (process.platform !== 'win32') return await rewrite(file, descriptor, stats, bytes, edits);
    // Windows replaces no file that is open, here or in an editor that is saving it.
    fs.closeSync(descriptor);
    isOpen = false;
    replace(file, edited(bytes, edits), stats);
  } finally {
    if (isOpen) fs.closeSync(descriptor);
  }
}
