/** The whole output of failed runs, in files outside the working tree. A log that can't be written is no fault of a check. */

import { randomBytes } from 'node:crypto';
import { appendFileSync, existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { trace } from '../project/trace.ts';
import type { Location } from '../project/types.ts';
import { messageOf } from '../rules/text/fault.ts';

const MIB = 2 ** 20;
/** Of a longer output, the first and the last bytes are kept. */
const [HEAD, TAIL] = [8 * MIB, 2 * MIB];
/** Most runs pass and say little, and so never touch the disk. */
const HELD = MIB / 4;
const KEPT_LOGS = 30;
const OURS = /^\d{8}T\d{9}Z-[\w-]*\.log$/;

export function logFolder({ git, store }: Location): string | undefined {
  if (git) return join(git.commonDir, 'taskorchestrator', 'logs');
  return isAbsolute(store) ? `${store}-logs` : undefined;
}

/** A stored path may have been pruned, or imported from anywhere. */
export const isKeptLog = (location: Location, path: string): boolean =>
  dirname(path) === logFolder(location) && existsSync(path);

export function quietly(work: () => void): boolean {
  try {
    work();
    return true;
  } catch (error) {
    trace(`check log: ${messageOf(error)}`);
    return false;
  }
}

export const removeLog = (path: string): void => void quietly(() => rmSync(path, { force: true }));

/** An owner-only file that holds both ends of an output of any length. */
export class BoundedLog {
  #held: Buffer[] = [];
  #heldBytes = 0;
  #written = 0;
  #dropped = 0;
  #isSound = true;

  constructor(
    readonly path: string,
    /** How much of the head may wait in memory. */
    private readonly mostHeld: number,
  ) {}

  add(text: string | Buffer): void {
    const bytes = typeof text === 'string' ? Buffer.from(text) : text;
    this.#held.push(bytes);
    this.#heldBytes += bytes.length;
    if (this.#written < HEAD) {
      if (this.#heldBytes >= this.mostHeld) this.#flush();
      return;
    }
    while (this.#heldBytes > TAIL) {
      const length = this.#held.shift()?.length ?? 0;
      this.#heldBytes -= length;
      this.#dropped += length;
    }
  }

  #flush(): void {
    const gap = this.#dropped ? [Buffer.from(`\n[… ${this.#dropped} bytes are left out]\n`)] : [];
    this.#isSound &&= quietly(() => {
      mkdirSync(dirname(this.path), { recursive: true, mode: 0o700 });
      appendFileSync(this.path, Buffer.concat([...gap, ...this.#held]), { mode: 0o600 });
    });
    this.#written += this.#heldBytes;
    [this.#held, this.#heldBytes] = [[], 0];
  }

  discard(): void {
    if (this.#written) removeLog(this.path);
  }

  /** Its path, if there was any output. */
  keep(): string | undefined {
    if (this.#written + this.#heldBytes === 0) return undefined;
    this.#flush();
    return this.#isSound ? this.path : void this.discard();
  }
}

export class RunLog extends BoundedLog {
  constructor(folder: string, checkName: string) {
    const time = new Date().toISOString().replace(/[-:.]/g, '');
    const name = checkName.replace(/[^\w-]/g, '').slice(0, 40);
    super(join(folder, `${time}-${name}-${randomBytes(3).toString('hex')}.log`), HELD);
  }

  /** The oldest logs make room for it. */
  override keep(): string | undefined {
    if (!super.keep()) return undefined;
    const folder = dirname(this.path);
    quietly(() => {
      const others = readdirSync(folder)
        .filter((name) => OURS.test(name))
        .map((name) => join(folder, name))
        .filter((path) => path !== this.path);
      for (const path of others.sort().slice(0, 1 - KEPT_LOGS)) removeLog(path);
    });
    return this.path;
  }
}
