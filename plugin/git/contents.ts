import { createHash } from 'node:crypto';
import type { Checkout } from '../project/checkout.ts';
import type { FileChange } from '../rules/model/change.ts';
import { shownBlobs } from './direct/answers.ts';
import { hunksOf, merge, splitLines, undo } from './lines.ts';
import { gitWithObjects } from './objects.ts';
import { ask, idOf, modeOf, type Version } from './repository.ts';

type Edit = Pick<FileChange, 'before' | 'after'>;

/** A larger file is compared by its id alone. */
const LARGEST_TEXT = 4 * 2 ** 20;

const isRegular = (version: Version): version is string => version?.startsWith('100') ?? false;
const changesMode = ({ before, after }: Edit) => !!before && !!after && modeOf(before) !== modeOf(after);

/** The sizes of those of these blobs that are at hand. */
export async function sizesOf(checkout: Checkout, ids: string[]): Promise<Map<string, number>> {
  if (ids.length === 0) return new Map();
  const atHand = shownBlobs(checkout, ids);
  if (atHand) return new Map([...atHand].map(([id, { length }]) => [id, length]));
  const rows = (await ask(checkout, ['cat-file', '--batch-check'], `${ids.join('\n')}\n`)).matchAll(
    /^(\w+) blob (\d+)$/gm,
  );
  return new Map([...rows].map(([, id = '', size]) => [id, Number(size)]));
}

/** Those of these blobs that are at hand and not too large. */
export async function readBlobs(checkout: Checkout, ids: string[]): Promise<Map<string, Buffer>> {
  const atHand = shownBlobs(checkout, ids);
  if (atHand) return atHand;
  const blobs = new Map<string, Buffer>();
  const small = [...(await sizesOf(checkout, ids))].filter(([, size]) => size <= LARGEST_TEXT);
  if (small.length === 0) return blobs;
  const output = await gitWithObjects(checkout, ['cat-file', '--batch'], {
    input: small.map(([id]) => `${id}\n`).join(''),
  });
  let at = 0;
  for (const [id, size] of small) {
    const start = output.indexOf('\n', at) + 1;
    blobs.set(id, output.subarray(start, start + size));
    at = start + size + 1;
  }
  return blobs;
}

/** Compares versions of files by their text. What is binary, large, absent or not yet loaded is compared by id. */
export class Contents {
  private readonly texts = new Map<string, string[] | undefined>();

  constructor(private readonly checkout: Checkout) {}

  async load(versions: Version[]): Promise<void> {
    const ids = [...new Set(versions.filter(isRegular).map(idOf))].filter((id) => !this.texts.has(id));
    const blobs = await readBlobs(this.checkout, ids);
    for (const id of ids) {
      const bytes = blobs.get(id);
      this.texts.set(id, bytes && !bytes.includes(0) ? splitLines(bytes.toString('latin1')) : undefined);
    }
  }

  private lines(version: Version): string[] | undefined {
    return version === undefined ? [] : isRegular(version) ? this.texts.get(idOf(version)) : undefined;
  }

  private undone({ before, after }: Edit, version: Version): string[] | undefined {
    const [was, is, now] = [before, after, version].map((one) => this.lines(one));
    return was && is && now && undo(was, is, now);
  }

  private async write(mode: string, lines: string[]): Promise<string> {
    const bytes = Buffer.from(lines.join(''), 'latin1');
    const id = await ask(this.checkout, ['hash-object', '-w', '--stdin'], bytes);
    this.texts.set(id, lines);
    return `${mode} ${id}`;
  }

  /** Whether `version` has all of an edit, whatever else it has. */
  holds(edit: Edit, version: Version): boolean {
    const { before, after } = edit;
    if (version === after) return true;
    if (!version || !after || version === before) return false;
    if (changesMode(edit) && modeOf(version) !== modeOf(after)) return false;
    if (idOf(version) === idOf(after) || (before && idOf(before) === idOf(after))) return true;
    return this.undone(edit, version) !== undefined;
  }

  /** Whether `version` is plainly without an edit: each place that it touched is as before. */
  lacks({ before, after }: Edit, version: Version): boolean {
    return this.holds({ before: after, after: before }, version);
  }

  /** Whether most lines of one version are in the other, as when a file was renamed. */
  resembles(one: Version, other: Version): boolean {
    const [lines = [], known] = [this.lines(one), new Set(this.lines(other))];
    if (lines.length === 0) return one === other && !this.lines(one);
    return lines.filter((line) => known.has(line)).length * 2 > Math.max(lines.length, known.size);
  }

  /** Whether `other` adds most of the lines that `edit` adds. */
  addsMostOf(edit: Edit, other: Edit): boolean {
    const added = ({ before, after }: Edit) => {
      const old = new Set(this.lines(before));
      return new Set(this.lines(after)?.filter((line) => !old.has(line) && /\w/.test(line)));
    };
    const [wanted, found] = [added(edit), added(other)];
    return [...wanted].filter((line) => found.has(line)).length * 2 > wanted.size;
  }

  /** `version` without an edit that it holds. */
  async without(edit: Edit, version: Version): Promise<Version> {
    const { before, after } = edit;
    const lines = before && version !== after && this.holds(edit, version) && this.undone(edit, version);
    return lines && version ? this.write(modeOf(changesMode(edit) ? before : version), lines) : before;
  }

  /** Both sides' edits of `base`, and those of `winner` where they conflict. */
  async merged(base: Version, winner: Version, other: Version): Promise<Version> {
    if (winner === base) return other;
    if (other === base || other === winner || !winner || !other) return winner;
    const [was, won, rest] = [base, winner, other].map((one) => this.lines(one));
    const mode = modeOf(base && modeOf(base) === modeOf(winner) ? other : winner);
    return was && won && rest ? this.write(mode, merge(was, won, rest)) : winner;
  }

  /** A digest of an edit's lines and of its change of mode, with no line numbers or context. */
  digest(edit: Edit): string | undefined {
    const [was, is] = [this.lines(edit.before), this.lines(edit.after)];
    if (!was || !is || !edit.after) return undefined;
    const hunks = hunksOf(was, is).map(({ from, to, start, end }) => [was.slice(from, to), is.slice(start, end)]);
    const mode = !edit.before || changesMode(edit) ? modeOf(edit.after) : '';
    return createHash('sha256')
      .update(JSON.stringify([mode, hunks]))
      .digest('hex')
      .slice(0, 20);
  }
}
