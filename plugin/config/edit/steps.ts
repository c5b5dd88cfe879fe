import type { TestCheck } from '../../project/test-checks.ts';
import { conflict, type Fault, invalid, notFound } from '../../rules/text/fault.ts';
import { some } from '../../rules/text/text.ts';
import { builtInFlow } from '../flows.ts';
import { presetText } from '../presets.ts';
import type { Path } from '../report.ts';
import type { Settings } from '../settings.ts';
import { CONFIG_SHAPE, canonicalKey, type Shape, shapeBelow } from '../shape.ts';
import { quoted, suggestion } from '../spelling.ts';
import type { Change, Fields, Kind } from './change.ts';
import type { Step } from './draft.ts';
import { type Entry, entriesOf, findEntry, loadedName, SECTIONS, settingsOf } from './entry.ts';

const namesOf = (settings: Settings, kind: Kind): string[] => entriesOf(settings, kind).flatMap(({ names }) => names);

function fieldSteps(path: Path, fields: Fields): Step[] {
  const shape = path.reduce<Shape>(shapeBelow, CONFIG_SHAPE);
  const valid = Object.keys(shape.properties ?? {});
  return Object.entries(fields).map(([typed, value]) => {
    const key = canonicalKey(typed, shape);
    if (!key) throw invalid(`Unknown key ${quoted(typed)}.${suggestion(typed, valid)} Valid: ${valid.join(', ')}.`);
    return { path: [...path, key], value: value ?? undefined };
  });
}

function noteSteps({ path, body }: Entry, change: Change): Step[] {
  const { removeNotes = [], renameNotes = [], updateNotes = [], addNotes = [] } = change;
  const original = ((body.notes ?? []) as Fields[]).map(({ key }) => String(key));
  const keys = [...original];
  const place = `The ${change.kind} ${quoted(change.name)}`;
  const at = (key: string, among = keys): Path => {
    if (among.includes(key) && keys.includes(key)) return [...path, 'notes', keys.indexOf(key)];
    throw notFound(
      `${place} has no note ${quoted(key)}.${suggestion(key, keys)} Its own: ${some(keys, 20) || 'none'}.`,
    );
  };
  const taken = (key: string): Fault =>
    conflict(`${place} already has a note ${quoted(key)}. Use updateNotes, or another key.`);
  const steps: Step[] = [];
  for (const key of removeNotes) {
    steps.push({ path: at(key) });
    keys.splice(keys.indexOf(key), 1);
  }
  for (const { from, to } of renameNotes) {
    steps.push({ path: [...at(from, original), 'key'], value: to });
    if (original.includes(to) || keys.includes(to)) throw taken(to);
    keys[keys.indexOf(from)] = to;
  }
  for (const { key, ...fields } of updateNotes) {
    if (typeof key !== 'string') throw invalid('Each of updateNotes needs the key of the note to change.');
    steps.push(...fieldSteps(at(key), fields));
  }
  for (const note of addNotes) {
    if (keys.includes(String(note.key))) throw taken(String(note.key));
    const notePath = [...path, 'notes', keys.push(String(note.key)) - 1];
    const fields = fieldSteps(notePath, note).filter(({ value }) => value !== undefined);
    steps.push({ path: notePath, value: Object.fromEntries(fields.map((step) => [step.path.at(-1), step.value])) });
  }
  return steps;
}

/** The preset's entry, and the traits and checks that it names and the file lacks. */
function presetSteps(settings: Settings, preset: Settings, kind: Kind, name: string): Step[] {
  const body = findEntry(preset, kind, name)?.body;
  if (!body) throw notFound(`That preset has no ${kind} ${quoted(name)}. It has: ${namesOf(preset, kind).join(', ')}.`);
  const needs = (other: Kind, names: unknown): Step[] =>
    ((names ?? []) as string[]).flatMap((one) =>
      findEntry(settings, other, one) ? [] : presetSteps(settings, preset, other, one),
    );
  const value = kind === 'check' && Object.keys(body).length === 1 ? body.run : body;
  return [
    { path: [SECTIONS[kind], name], value },
    ...needs('trait', body.default_traits),
    ...needs('check', body.checks),
  ];
}

/** What a change asks of the file, and the names that it reaches. */
export function stepsFor(
  settings: Settings,
  change: Change,
  tests: TestCheck[] = [],
): { steps: Step[]; names: string[] } {
  const { operation, kind, name, definition, preset, set = {} } = change;
  const found = findEntry(settings, kind, name);
  const fresh: Entry = { path: [SECTIONS[kind], name], names: [loadedName(kind, name)], body: {} };
  if (operation === 'create') {
    if (found) throw conflict(`The ${kind} ${quoted(name)} exists already. Change it with operation edit.`);
    if ((definition === undefined) === (preset === undefined)) throw invalid('Give one of definition and preset.');
    const steps = preset
      ? presetSteps(settings, settingsOf(presetText(preset, tests)), kind, name)
      : [{ path: fresh.path, value: definition }];
    return { steps, names: fresh.names };
  }
  const entry = found ?? (kind === 'flow' && operation === 'edit' && builtInFlow(name) ? fresh : undefined);
  if (!entry) {
    const near = suggestion(name, namesOf(settings, kind));
    throw notFound(`The config has no ${kind} ${quoted(name)}.${near} To add it, use operation create.`);
  }
  const { path, names } = entry;
  if (operation === 'delete') {
    const others = names.filter((other) => other !== loadedName(kind, name));
    const step = names.length > 1 ? { path: [...path, 'tags'], value: others } : { path };
    return { steps: [step], names: names.length > 1 ? [loadedName(kind, name)] : names };
  }
  const notes = noteSteps(entry, change);
  const fields = fieldSteps(path, set);
  if (notes.length + fields.length === 0) throw invalid('Give set, addNotes, updateNotes, removeNotes or renameNotes.');
  if (notes.length && (kind === 'flow' || kind === 'check')) throw invalid(`A ${kind} has no notes. Use set.`);
  if (notes.length && fields.some((step) => step.path.at(-1) === 'notes')) {
    throw invalid('set.notes replaces every note, so it cannot go with other changes to notes. Make two calls.');
  }
  return { steps: [...notes, ...fields], names };
}
