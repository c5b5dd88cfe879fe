import { groupBy } from '../rules/model/lists.ts';
import { dotted, type Path, type Report } from './report.ts';
import type { DemandSettings, Settings } from './settings.ts';
import { fold, mistyped, quoted, suggestion } from './spelling.ts';

/** Names that a file defines, to be found under any spelling. */
class Names {
  readonly all: Set<string>;
  private readonly folded: Map<string, string[]>;

  constructor(names: string[]) {
    this.all = new Set(names);
    this.folded = groupBy(this.all, fold);
  }

  /** Where two names differ only in spelling, only an exact reference chooses between them. */
  find(word: string): string | undefined {
    if (this.all.has(word)) return word;
    const matches = this.folded.get(fold(word));
    return matches?.length === 1 ? matches[0] : undefined;
  }
}

function seatNames({ work_item_schemas, note_schemas, traits }: Settings): string[] {
  return [work_item_schemas, note_schemas, traits]
    .flatMap((section) => Object.values(section ?? {}) as DemandSettings[])
    .flatMap(({ seats = [], notes = [] }) => [
      ...seats.map(({ name }) => name),
      ...notes.flatMap(({ seat }) => seat ?? []),
    ]);
}

/** Resolves what one part of the file says of another to the name as it is defined. */
export class References {
  readonly report: Report;
  private readonly defined: Record<'checks' | 'traits' | 'resources' | 'seats', Names>;

  constructor(settings: Settings, report: Report) {
    this.report = report;
    this.defined = {
      checks: new Names(Object.keys(settings.checks ?? {})),
      traits: new Names(Object.keys(settings.traits ?? {})),
      resources: new Names(Object.keys(settings.resources ?? {})),
      seats: new Names(seatNames(settings)),
    };
  }

  checks(words: string[] | undefined, path: Path): string[] {
    return this.each(words, this.defined.checks, (word, index) => {
      const message = `The check ${quoted(word)} in ${dotted(path)} is not defined.`;
      const fix = 'Define it under the top-level "checks:" as NAME: COMMAND, and refer to it by that name.';
      this.report.error([...path, index], message + suggestion(word, this.defined.checks.all), fix);
    });
  }

  traits(words: string[] | undefined, path: Path): string[] {
    return this.each(words, this.defined.traits, (word, index) => {
      if (this.report.saturated) return;
      const message = `The trait ${quoted(word)} in ${dotted(path)} is not defined, so it adds no gate.`;
      const fix = 'Define it under "traits:", or remove it.';
      this.report.warn([...path, index], message + suggestion(word, this.defined.traits.all), fix);
    });
  }

  seats(words: string[], path: Path): string[] {
    return this.each(words, this.defined.seats, (word, index) => {
      const message = `The seat ${quoted(word)} in ${dotted(path)} is not defined.`;
      const near = this.report.saturated ? '' : suggestion(word, this.defined.seats.all);
      const fix = 'Name a seat that "seats:" or a note has.';
      this.report[near ? 'error' : 'warn']([...path, index], message + near, fix);
    });
  }

  /** A resource needs no definition, so one that is nearly a defined name is only a warning. */
  resource(word: string, path: Path): string {
    const { resources } = this.defined;
    const name = resources.find(word);
    const near = name || this.report.saturated ? undefined : mistyped(word, resources.all);
    if (near) {
      const message = `The resource ${quoted(word)} is not defined. Did you mean ${quoted(near)}?`;
      this.report.warn(path, message, 'Correct the name, or define it under "resources:".');
    }
    return name ?? word;
  }

  private each(words: string[] | undefined, names: Names, missing: (word: string, index: number) => void): string[] {
    const found = new Set<string>();
    for (const [index, word] of (words ?? []).entries()) {
      const name = names.find(word);
      if (name === undefined) missing(word, index);
      else found.add(name);
    }
    return [...found];
  }
}
