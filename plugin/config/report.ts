import type { Problem } from '../rules/model/config.ts';

/** The keys and indexes that lead to a value, as the JSON Schema spells them. */
export type Path = readonly (string | number)[];

/** An offset in the text, or a value that was marked while the text was read. */
type Place = number | Path;

const MAX_OF_EACH = 100;

/** Ends the reading of a file whose errors are already in the report. */
export class Abandoned extends Error {}

export const dotted = (path: Path): string =>
  path
    .map((step) => (typeof step === 'number' ? `[${step}]` : `.${step.slice(0, 60)}`))
    .join('')
    .slice(1) || 'the top level';

/** Collects a file's problems, and knows where in the text each value stands. */
export class Report {
  private readonly offsets = new Map<string, number>();
  private readonly found = new Map<string, Problem>();
  private readonly counts = { error: 0, warning: 0 };

  constructor(private readonly text: string) {}

  /** Whether more warnings would be dropped, so that working them out is wasted. */
  get saturated(): boolean {
    return this.counts.warning >= MAX_OF_EACH;
  }

  get problems(): Problem[] {
    return [...this.found.values()].sort((a, b) => a.line - b.line || a.column - b.column);
  }

  mark(path: Path, offset: number): void {
    this.offsets.set(path.join('\0'), offset);
  }

  position(place: Place): { line: number; column: number } {
    const before = this.text.slice(0, this.offsetOf(place));
    let line = 1;
    for (let at = before.indexOf('\n'); at >= 0; at = before.indexOf('\n', at + 1)) line++;
    return { line, column: before.length - before.lastIndexOf('\n') };
  }

  warn(place: Place, message: string, fix: string): void {
    if (!this.saturated) this.add('warning', place, message, fix);
  }

  error(place: Place, message: string, fix: string): void {
    this.add('error', place, message, fix);
    if (this.counts.error >= MAX_OF_EACH) throw new Abandoned();
  }

  abandon(place: Place, message: string, fix: string): never {
    this.add('error', place, message, fix);
    throw new Abandoned();
  }

  private offsetOf(place: Place): number {
    if (typeof place === 'number') return place;
    return this.offsets.get(place.join('\0')) ?? (place.length ? this.offsetOf(place.slice(0, -1)) : 0);
  }

  private add(severity: Problem['severity'], place: Place, message: string, fix: string): void {
    this.counts[severity]++;
    // A mistake under an anchor is met once for each alias, and is told once.
    const key = `${severity} ${this.offsetOf(place)} ${fix}`;
    if (!this.found.has(key)) this.found.set(key, { severity, ...this.position(place), message, fix });
  }
}
