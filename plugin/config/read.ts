import { isMap, isSeq } from 'yaml';
import { aliasesIn, type Entry, isEmpty, Nodes, offsetOf, textOf } from './nodes.ts';
import { Abandoned, dotted, type Path, Report } from './report.ts';
import { meaningOf } from './scalars.ts';
import { allows, CONFIG_SHAPE, canonicalKey, hasNames, type Shape, shapeBelow } from './shape.ts';
import { quoted, spelled } from './spelling.ts';
import { parseDocuments } from './syntax.ts';
import { reportUnknownKeys } from './unknown-keys.ts';
import { isBuildable } from './validate.ts';

const MAX_NAME_LENGTH = 200;

/** Walks the YAML beside the JSON Schema, and turns each spelling and shorthand into the one form that it validates. */
class Reader {
  private readonly toldOf = new Set<string>();

  constructor(
    private readonly nodes: Nodes,
    private readonly report: Report,
  ) {}

  mapping(entries: Entry[], shape: Shape, path: Path): Record<string, unknown> {
    // No prototype: users choose the names, and `__proto__` or `constructor` is a name like any other.
    const result: Record<string, unknown> = Object.create(null);
    const named = hasNames(shape);
    const seen = new Map<string, number>();
    const unknown: Entry[] = [];
    for (const entry of entries) {
      const key = named ? this.name(entry) : canonicalKey(entry.key, shape);
      if (key === undefined) {
        unknown.push(entry);
        continue;
      }
      const first = seen.get(key);
      if (first !== undefined) {
        const message = `${quoted(entry.key)} repeats the key on line ${this.report.position(first).line}.`;
        this.report.error(entry.offset, message, 'Merge the two, or remove one.');
        continue;
      }
      seen.set(key, entry.offset);
      this.report.mark([...path, key], entry.offset);
      const inner = shapeBelow(shape, key);
      if (inner['x-ignored']) this.ignore(key, inner['x-ignored'], entry.offset);
      const value = this.value(entry.value, inner, [...path, key]);
      if (value !== undefined) result[key] = value;
      else if (named && allows(inner, 'object')) result[key] = Object.create(null);
    }
    if (unknown.length) reportUnknownKeys(unknown, shape, path, this.report);
    return result;
  }

  /** A file may have such a key in every trait, and is told once. */
  private ignore(key: string, consequence: string, offset: number): void {
    if (this.toldOf.has(key)) return;
    this.toldOf.add(key);
    const message = `${quoted(key)} is a key of task-orchestrator 4.0, and is ignored. ${consequence}`;
    this.report.warn(offset, message, 'Remove it wherever it stands.');
  }

  private name({ key, offset }: Entry): string {
    const name = key.trim().normalize('NFC');
    if (name && name.length <= MAX_NAME_LENGTH) return name;
    this.report.abandon(offset, `${quoted(key)} cannot be a name.`, `Use 1 to ${MAX_NAME_LENGTH} characters of text.`);
  }

  private value(written: unknown, shape: Shape, path: Path): unknown {
    if (!shape.type && !shape.enum) return undefined;
    const node = this.nodes.follow(written);
    // A variable's value: `1.10`, `no` and an empty one all stay as they are written.
    if (allows(shape, 'string') && allows(shape, 'boolean') && !isMap(node) && !isSeq(node)) return textOf(node);
    if (isEmpty(node)) return this.empty(node, shape, path);
    if (isMap(node)) return allows(shape, 'object') ? this.mapping(this.nodes.entries(node), shape, path) : {};
    const shorthand = shape['x-shorthand'];
    if (shorthand) {
      return { [shorthand]: this.value(node, shapeBelow(shape, shorthand), [...path, shorthand]) };
    }
    if (isSeq(node)) return shape.items ? this.list(node.items, shape, path) : [];
    if (!shape.items || allows(shape, 'object')) return meaningOf(textOf(node), shape);
    return this.list([node], shape, path);
  }

  private empty(node: unknown, shape: Shape, path: Path): null | undefined {
    // A switch left blank is a gate that someone began to type; an explicit `null` asks for the default.
    if (textOf(node) === '' && (shape.enum || allows(shape, 'boolean'))) {
      const choices = (shape.enum ?? [true, false]).join(', ');
      this.report.error(path, `${dotted(path)} has no value.`, `Use one of: ${choices}.`);
    }
    return allows(shape, 'null') ? null : undefined;
  }

  private list(items: unknown[], shape: Shape, path: Path): unknown[] {
    const result: unknown[] = [];
    for (const item of items) {
      const value = this.value(item, shapeBelow(shape, 0), [...path, result.length]);
      const parts = shape['x-commas'] && typeof value === 'string' ? value.split(',').filter(Boolean) : [value];
      for (const part of parts) {
        if (part === undefined) continue;
        this.report.mark([...path, result.length], offsetOf(item));
        result.push(typeof part === 'string' ? part.trim() : part);
      }
    }
    return result;
  }
}

const EXTENSION = ['extensions', 'claude-code', 'retrospective'];

/** Where task-orchestrator 4.0 keeps the retrospective. Anything may stand under `extensions`, so no error comes of it. */
function extensionSettings(top: Entry[], nodes: Nodes, report: Report): object | undefined {
  let entries = top;
  let found: Entry | undefined;
  for (const name of EXTENSION) {
    found = entries.find(({ key }) => spelled(key, [name]));
    if (!found) return undefined;
    const node = nodes.follow(found.value);
    entries = isMap(node) ? nodes.entries(node) : [];
  }
  if (!found) return undefined;
  const aside = new Report('');
  try {
    const settings = new Reader(nodes, aside).mapping([found], CONFIG_SHAPE, []);
    if (isBuildable(settings, aside) && aside.problems.every(({ severity }) => severity !== 'error')) return settings;
  } catch (error) {
    if (!(error instanceof Abandoned)) throw error;
  }
  const problem = aside.problems.find(({ severity }) => severity === 'error');
  if (problem) report.warn(found.offset, `${dotted(EXTENSION)} is ignored: ${problem.message}`, problem.fix);
  return undefined;
}

/** The file's settings as plain data. Several documents are read as one, so that none of their gates is lost. */
export function readSettings(yaml: string, report: Report): unknown {
  const documents = parseDocuments(yaml, report);
  const nodes = new Nodes(aliasesIn(documents, report), report);
  const entries = documents.flatMap(({ contents }) => {
    if (isEmpty(contents)) return [];
    if (isMap(contents)) return nodes.entries(contents);
    const fix = 'Start with a section such as "work_item_schemas:" or "checks:".';
    return report.abandon(offsetOf(contents), 'The file must be a mapping of sections.', fix);
  });
  const settings = new Reader(nodes, report).mapping(entries, CONFIG_SHAPE, []);
  return settings.retrospective ? settings : Object.assign(settings, extensionSettings(entries, nodes, report));
}
