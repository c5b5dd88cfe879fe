import { TASKORCH } from '../../../../project/installation.ts';
import type { Entry, EntryKind, NewEntry } from '../../../../rules/history/entry.ts';
import { ENTRY_KINDS } from '../../../../rules/history/entry.ts';
import { actorWording, wordingOf } from '../../../../rules/history/wording.ts';
import { invalid } from '../../../../rules/text/fault.ts';
import { oneLine, plain } from '../../../../rules/text/printable.ts';
import { clip, isoTime, label } from '../../../../rules/text/text.ts';
import { entries } from '../../../../store/history/history.ts';
import { findItem, itemsById } from '../../../../store/items/items.ts';
import { entryJson } from '../../../../tools/views/history.ts';
import type { Tx } from '../../../../work/call/call.ts';
import { pendingConfigChange } from '../../../../work/call/config-changes.ts';
import { fold } from '../../../terminal/fold.ts';
import { paint, print, printError, printJson } from '../../../terminal/terminal.ts';
import type { Invocation, Run } from '../../frame/command.ts';
import { readProject } from '../../frame/reading.ts';
import { transcriptLine, transcriptOf } from '../../pages/transcripts.ts';

const WIDTH = 80;
const MARGIN = ' '.repeat(7);
const COLOURS: Partial<Record<EntryKind, Parameters<typeof paint>[0]>> = {
  refused: 'red',
  rejected: 'red',
  approved: 'green',
  override: 'yellow',
  config: 'yellow',
};

interface Query {
  ref?: string;
  kind?: EntryKind;
  limit: number;
}

interface Log {
  /** Oldest first. */
  shown: (Entry & { transcriptFile?: string })[];
  more: boolean;
  pending?: NewEntry<'config'>;
  labels: Map<string, string>;
}

function queryOf({ args: [ref], flags }: Invocation): Query {
  const limit = String(flags.limit ?? 50);
  if (!/^[1-9]\d{0,8}$/.test(limit)) throw invalid(`--limit is "${clip(limit, 40)}". Give a whole number from 1 up.`);
  const kind = ENTRY_KINDS.find((known) => known === flags.kind);
  if (flags.kind !== undefined && !kind)
    throw invalid(`--kind is "${clip(String(flags.kind), 40)}". Give one of ${ENTRY_KINDS.join(', ')}.`);
  return { ref, kind, limit: Number(limit) };
}

async function read(tx: Tx, { ref, kind, limit }: Query): Promise<Log> {
  const { db } = tx;
  const tree = ref === undefined ? undefined : await findItem(db, ref, { deleted: true });
  const found = await entries(db, { tree, kind }, limit + 1);
  const withConfig = kind === undefined || kind === 'config';
  // A gate that was dropped during an item's life is part of its story, though the entry names no item.
  if (tree && withConfig) {
    const changes = await entries(db, { kind: 'config', since: tree.createdAt }, Math.max(limit + 1, 1000));
    const [created] = await entries(db, { itemId: tree.id, kind: 'created' }, 1);
    found.push(...changes.filter(({ n, detail }) => detail.dropped && n > (created?.n ?? 0)));
  }
  const shown = found.sort((a, b) => a.n - b.n).slice(-limit);
  const items = await itemsById(db, [...new Set(shown.flatMap(({ itemId }) => itemId ?? []))]);
  const pending = withConfig ? await pendingConfigChange(tx.db, tx.call.loaded) : undefined;
  return {
    shown: shown.map((entry) => ({ ...entry, transcriptFile: transcriptOf(tx.call.workspace.location, entry) })),
    more: found.length > limit,
    pending: pending?.detail.dropped ? pending : undefined,
    labels: new Map(items.map((item) => [item.id, label(item)])),
  };
}

/** Users' text never starts in the margin, so it can't pass for an entry of its own. */
function printEntry(margin: string, entry: NewEntry, full: boolean): void {
  const { headline, facts, texts } = wordingOf(entry);
  const colour = COLOURS[entry.kind];
  const room = WIDTH - MARGIN.length;
  const head = oneLine(entry.actor ? `${headline}, by ${actorWording(entry.actor)}` : headline);
  for (const [at, line] of fold(head, room - 2).entries())
    print((at ? `${MARGIN}  ` : margin.padEnd(MARGIN.length)) + (colour ? paint(colour, line) : line));
  for (const line of facts.flatMap((text) => fold(oneLine(text), room - 2))) print(`${MARGIN}  ${line}`);
  for (const text of full ? texts : []) {
    print(`${MARGIN}  ${oneLine(text.label)}:`);
    for (const line of plain(text.body).split('\n'))
      for (const part of fold(line, room - 4)) print(`${MARGIN}  | ${part}`.trimEnd());
  }
}

/** `YYYY-MM-DD` and `HH:MM` on the reader's clock. */
function localTime(at: number): { day: string; time: string } {
  const local = isoTime(at - new Date(at).getTimezoneOffset() * 60_000);
  return { day: local.slice(0, 10), time: local.slice(11, 16) };
}

function printLog({ shown, more, pending, labels }: Log, full: boolean): void {
  if (more) print(paint('dim', 'There are earlier entries: raise --limit to see them.'));
  if (shown.length === 0 && !pending) print('No entries.');
  let last = '';
  for (const entry of shown) {
    const { day, time } = localTime(entry.at);
    const heading = `${day}  ${entry.itemId ? (labels.get(entry.itemId) ?? entry.itemId) : 'Project'}`;
    if (heading !== last) {
      if (last) print();
      for (const [at, line] of fold(oneLine(heading), WIDTH - 12).entries())
        print(paint('bold', at ? ' '.repeat(12) + line : line));
    }
    last = heading;
    printEntry(time, entry, full);
    if (entry.transcriptFile) print(`${MARGIN}  ${transcriptLine(entry.transcriptFile)}`);
  }
  if (pending) {
    if (last) print();
    print(paint('bold', 'Since the last write'));
    printEntry('', pending, full);
  }
  if (!full && shown.some((entry) => wordingOf(entry).texts.length))
    print(paint('dim', '\n--full also shows check output and earlier versions.'));
}

export const run: Run = (invocation) => {
  const query = queryOf(invocation);
  return readProject(async (tx) => {
    const log = await read(tx, query);
    if (tx.call.loaded.error)
      printError(`The config has an error, so its gates were not compared. See ${TASKORCH} doctor.`);
    if (invocation.flags.json) {
      const pendingConfigChange = log.pending && { dropped: log.pending.detail.dropped };
      const shown = log.shown.map((entry) => ({ ...entryJson(entry), transcriptFile: entry.transcriptFile }));
      printJson({ entries: shown, more: log.more, pendingConfigChange });
    } else printLog(log, Boolean(invocation.flags.full));
    return 0;
  });
};
