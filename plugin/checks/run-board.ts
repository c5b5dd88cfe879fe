/**
 * Where the processes of one machine meet over one run: a folder of small files. `lock` names the run under way, each
 * `want-*` says until when somebody waits for it, `result` is for those who wait, and `left` for one who comes later.
 * A race here can cost a second run, but can't give a result for other files, as the folder is named for them.
 */

import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { trace } from '../project/trace.ts';
import { messageOf } from '../rules/text/fault.ts';

/** A process that has not renewed its file for this long is taken for gone, though its id may be in use. */
const SILENCE_MS = 30_000;
const LEFT_MS = 5 * 60_000;
const LITTER_MS = 60 * 60_000;
const COMING_BACK = 'want-later';

interface Slip<T> {
  until: number;
  runId?: string;
  /** It counts only while this process lives. */
  pid?: number;
  host?: string;
  value?: T;
}

/** A board that can't be written is no fault of a check, which then runs alone. */
function quietly<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') trace(`run board: ${messageOf(error)}`);
    return undefined;
  }
}

function isGone({ pid, host }: Slip<unknown>): boolean {
  try {
    if (pid && host === hostname()) process.kill(pid, 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

/** One caller's view of the folder. */
export class RunBoard<T> {
  readonly #id = randomUUID();

  constructor(private readonly folder: string) {}

  #read(name: string): Slip<T> | undefined {
    const slip = quietly(() => JSON.parse(fs.readFileSync(join(this.folder, name), 'utf8')) as Slip<T>);
    return slip && slip.until > Date.now() && !isGone(slip) ? slip : undefined;
  }

  /** Others see the file whole or not at all. */
  #write(name: string, slip: Slip<T>, place = fs.renameSync): void {
    const draft = join(this.folder, `draft-${this.#id}`);
    quietly(() => {
      fs.mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      fs.writeFileSync(draft, JSON.stringify(slip), { mode: 0o600 });
      place(draft, join(this.folder, name));
    });
    this.#remove(`draft-${this.#id}`);
  }

  #remove = (name: string): void => quietly(() => fs.unlinkSync(join(this.folder, name)));
  #tidy = (): void => quietly(() => (fs.readdirSync(this.folder).length ? undefined : fs.rmdirSync(this.folder)));
  #alive = (): Slip<T> => ({ until: Date.now() + SILENCE_MS, runId: this.#id, pid: process.pid, host: hostname() });

  #sweep(): void {
    const all = dirname(this.folder);
    for (const folder of quietly(() => fs.readdirSync(all))?.map((name) => join(all, name)) ?? [])
      quietly(() => fs.statSync(folder).mtimeMs < Date.now() - LITTER_MS && fs.rmSync(folder, { recursive: true }));
  }

  /** The id of another's run that is under way. With none, the run is this caller's to make. */
  lockOrFind(): string | undefined {
    const isLitter = fs.existsSync(join(this.folder, 'lock'));
    const held = this.#read('lock');
    if (held) return held.runId;
    if (isLitter) this.#remove('lock');
    this.#sweep();
    this.#write('lock', this.#alive(), fs.linkSync);
    const holder = this.#read('lock')?.runId;
    return holder === this.#id ? undefined : holder;
  }

  isUnderWay = (runId: string): boolean => this.#read('lock')?.runId === runId;

  renewLock(): void {
    if (this.isUnderWay(this.#id)) this.#write('lock', this.#alive());
  }

  /** Ends this caller's run, with its result if it has one. */
  unlock(value?: T): void {
    if (value !== undefined && this.isWanted())
      this.#write('result', { until: Date.now() + LEFT_MS, runId: this.#id, value });
    if (value !== undefined && this.#read(COMING_BACK)) this.leave(value);
    this.#remove(COMING_BACK);
    if (this.isUnderWay(this.#id)) this.#remove('lock');
    this.#tidy();
  }

  resultOf(runId: string): T | undefined {
    const slip = this.#read('result');
    return slip?.runId === runId ? slip.value : undefined;
  }

  want = (): void => this.#write(`want-${this.#id}`, this.#alive());
  stopWanting = (): void => this.#remove(`want-${this.#id}`);
  expectReturn = (withinMs: number): void => this.#write(COMING_BACK, { until: Date.now() + withinMs });
  noteReturn = (): void => this.#remove(COMING_BACK);

  isWanted = (): boolean =>
    quietly(() => fs.readdirSync(this.folder))?.some((name) => name.startsWith('want-') && this.#read(name)) ?? false;

  leave = (value: T): void => this.#write('left', { until: Date.now() + LEFT_MS, value });

  /** A result that its caller never got. It is given out once. */
  takeLeft(): T | undefined {
    const value = this.#read('left')?.value;
    if (value !== undefined) this.#remove('left');
    return value;
  }
}
