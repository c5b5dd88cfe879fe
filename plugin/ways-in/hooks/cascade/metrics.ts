/** The cascade log and its summary. Many hooks may write at once, and none takes a lock that a crash could leave. */

import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { groupBy } from '../../../rules/model/lists.ts';
import type { SeenEvent } from './events.ts';

const HEADER = 'timestamp,event,target_type,target_id,target_name,current_status,suggested_status,flow,automatic';
const COLUMNS = HEADER.split(',');

function cell(text: string): string {
  // A spreadsheet would run these as formulas.
  const inert = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(text) ? `'${text}` : text;
  const clean = inert.replace(/[^\P{Cc}\t\r\n]/gu, '\ufffd');
  return /[",;\t\r\n]/.test(clean) ? `"${clean.replaceAll('"', '""')}"` : clean;
}

function rowOf(event: SeenEvent, timestamp: string): string {
  const { targetType, targetId, targetName, currentStatus, suggestedStatus, flow = '', automatic } = event;
  const fields = [event.event, targetType, targetId, targetName, currentStatus, suggestedStatus, flow, `${automatic}`];
  return `${[timestamp, ...fields].map(cell).join(',')}\n`;
}

function* rowsOf(csv: string): Generator<string[]> {
  let row: string[] = [];
  for (const [, quoted, bare = '', end] of csv.matchAll(/(?:"((?:[^"]|"")*)"|([^,\r\n]*))(,|\r?\n|$)/g)) {
    row.push(quoted?.replaceAll('""', '"') ?? bare);
    if (end === ',') continue;
    if (row.length === COLUMNS.length && row[1] !== 'event') yield row;
    row = [];
  }
}

function summaryOf(csv: string): object {
  const rows = [...rowsOf(csv)];
  const countsOf = (column: string): Map<string, number> => {
    const index = COLUMNS.indexOf(column);
    const groups = groupBy(rows, (row) => row[index] || 'unknown');
    return new Map([...groups].map(([value, group]) => [value, group.length]));
  };
  const automatic = countsOf('automatic').get('true') ?? 0;
  return {
    total_events: rows.length,
    automatic_events: automatic,
    manual_events: rows.length - automatic,
    auto_percentage: rows.length && Math.round((automatic / rows.length) * 1000) / 10,
    by_event: Object.fromEntries(countsOf('event')),
    by_flow: Object.fromEntries(countsOf('flow')),
  };
}

/** Others see the file whole or not at all. */
function publish(file: string, text: string, place: (draft: string, file: string) => void): void {
  const draft = `${file}.${randomUUID()}`;
  try {
    fs.writeFileSync(draft, text);
    place(draft, file);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

function createOnce(file: string, text: string): void {
  if (fs.existsSync(file)) return;
  try {
    publish(file, text, fs.linkSync);
  } catch (error) {
    // Either another hook was first, or this file system has no hard links.
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') fs.writeFileSync(file, text, { flag: 'wx' });
  }
}

/** One appending write, which the system does not interleave with another's. */
function append(log: string, rows: string): void {
  // A cloned repository could hold a link here, to a file outside it.
  const file = fs.openSync(log, fs.constants.O_WRONLY | fs.constants.O_APPEND | fs.constants.O_NOFOLLOW);
  try {
    fs.writeFileSync(file, fs.fstatSync(file).size === 0 ? `${HEADER}\n${rows}` : rows);
  } finally {
    fs.closeSync(file);
  }
}

export function record(folder: string, events: SeenEvent[]): void {
  const log = join(folder, 'cascade-events.csv');
  const timestamp = new Date().toISOString();
  fs.mkdirSync(folder, { recursive: true });
  createOnce(join(folder, '.gitignore'), '*\n');
  createOnce(log, `${HEADER}\n`);
  append(log, events.map((event) => rowOf(event, timestamp)).join(''));
  // If the log grew meanwhile, our summary may have replaced a newer one: count again.
  let counted: Buffer;
  do {
    counted = fs.readFileSync(log);
    const summary = JSON.stringify(summaryOf(counted.toString()), null, 2);
    publish(join(folder, 'cascade-summary.json'), `${summary}\n`, fs.renameSync);
  } while (fs.statSync(log).size !== counted.length);
}
